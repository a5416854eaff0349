/** How the columns of a table in the log become those of the table here: by their positions. */
import type { ColumnDefinition } from "../../../catalog/definitions.ts";
import type { TableShape } from "../../../catalog/table_shape.ts";
import { ER_SERVER_REPLICA_CONVERSION_FAILED } from "../../../errors/replica.ts";
import { WARN_DATA_TRUNCATED } from "../../../errors/values.ts";
import type { Execution } from "../../../execution/execution.ts";
import type { PartialRow } from "../../../table/row_rules.ts";
import { AdjustedContext } from "../../../values/context.ts";
import { storeConverter } from "../../../values/conversion/mod.ts";
import { UTC } from "../../../values/temporal/mod.ts";
import { getCollation } from "../../../values/text/mod.ts";
import {
  BINARY_COLLATION,
  type Exact,
  isLargeObject,
  isTemporal,
  type SqlType,
  type Value,
} from "../../../values/types.ts";
import { type CellReader, cellReader, typeOfLogged } from "../../format/decode/cells.ts";
import type { LoggedColumn, RowsEvent, TableMapEvent } from "../../format/decode/events.ts";
import { changesIn, type Image, type RowChange } from "../../format/decode/rows.ts";
import { collationNumbered } from "../../format/decode/statement_events.ts";

const INTEGERS: readonly string[] = ["tinyint", "smallint", "mediumint", "int", "bigint"];

type Conversion = (value: Value, execution: Execution) => Value;

export class TableMapping {
  private static readonly known = new WeakMap<TableShape, TableMapping>();

  /** For each logged column that the table has, its position there. */
  readonly targets: readonly number[];
  private readonly readers: CellReader[] = [];
  private readonly conversions: (Conversion | undefined)[] = [];

  static of(execution: Execution, map: TableMapEvent, shape: TableShape): TableMapping {
    const allowed = execution.instance.variables.text("replica_type_conversions");
    let mapping = TableMapping.known.get(shape);
    if (mapping?.allowed !== allowed || !areSame(mapping.map.columns, map.columns)) {
      TableMapping.known.set(shape, mapping = new TableMapping(map, shape, allowed));
    }
    return mapping;
  }

  /** `allowed` is the value of `replica_type_conversions`. */
  private constructor(
    private readonly map: TableMapEvent,
    readonly shape: TableShape,
    private readonly allowed: string,
  ) {
    this.targets = shape.columns
      .flatMap(({ hidden }, at) => hidden === "internal" ? [] : at)
      .slice(0, map.columns.length);
    for (const [at, logged] of map.columns.entries()) {
      const column = at < this.targets.length ? shape.columns[this.targets[at]] : undefined;
      const type = this.typeOf(logged, column?.type);
      this.readers.push(cellReader(logged, type));
      this.conversions.push(column && this.conversion(at, type, column));
    }
  }

  changesIn(event: RowsEvent): Iterable<RowChange> {
    return changesIn(event, this.map.columns, this.readers);
  }

  /** The table's columns that an image with these logged ones has. */
  columnsIn(positions: readonly number[]): readonly number[] {
    const { targets } = this;
    if (positions.length === this.map.columns.length) return targets;
    return positions.filter((at) => at < targets.length).map((at) => targets[at]);
  }

  /** Puts the values that an image has into a row. */
  fill<Row extends PartialRow>(execution: Execution, row: Row, image: Image): Row {
    const { targets, conversions } = this;
    for (let at = 0; at < targets.length; at++) {
      const value = image[at];
      if (value === undefined) continue;
      const convert = conversions[at];
      row[targets[at]] = convert === undefined || value === null
        ? value
        : convert(value, execution);
    }
    return row;
  }

  rowOf(execution: Execution, image: Image): PartialRow {
    return this.fill(execution, this.shape.columns.map(() => undefined), image);
  }

  /** What the log does not say of a column is taken to be as it is here. */
  private typeOf(logged: LoggedColumn, here: SqlType | undefined): SqlType {
    if (here === undefined) return typeOfLogged(logged, false, BINARY_COLLATION);
    const { collationId, unsigned } = logged;
    const collation = collationId === undefined
      ? here.collation
      : collationNumbered(collationId).name;
    const type = typeOfLogged(logged, unsigned ?? here.unsigned, collation);
    if (unsigned !== undefined || type.name === here.name) return type;
    return { ...type, unsigned: this.allows("ALL_UNSIGNED") && !this.allows("ALL_SIGNED") };
  }

  private allows(name: string): boolean {
    return this.allowed.split(",").includes(name);
  }

  private conversion(at: number, from: SqlType, column: ColumnDefinition): Conversion | undefined {
    const to = column.type;
    const loss = lossBetween(from, to);
    const isAllowed = loss === "same" || (loss === "none" && this.allows("ALL_NON_LOSSY")) ||
      (loss === "some" && this.allows("ALL_LOSSY"));
    if (!isAllowed) {
      const table = `${this.map.database}.${this.map.name}`;
      const types = { from: describeType(from), to: describeType(to) };
      throw ER_SERVER_REPLICA_CONVERSION_FAILED({ column: at, table, ...types });
    }
    if (to.kind === "enum" || to.kind === "set") return memberCheck(column);
    const isAlike = to.kind === "string"
      ? getCollation(from.collation).charset === getCollation(to.collation).charset
      : !isSignedNumber(to) || from.unsigned === to.unsigned;
    if (loss === "same" && isAlike) return undefined;
    const fit = storeConverter(from, to, column.name);
    const strict = loss !== "some";
    return (value, execution) => fit(value as never, new AdjustedContext(execution, strict, UTC));
  }
}

function isSignedNumber({ kind }: SqlType): boolean {
  return kind === "integer" || kind === "decimal" || kind === "double";
}

function areSame(left: readonly LoggedColumn[], right: readonly LoggedColumn[]): boolean {
  if (left === right) return true;
  return left.length === right.length &&
    left.every(({ code, size, scale, unsigned, collationId }, at) => {
      const other = right[at];
      return code === other.code && size === other.size && scale === other.scale &&
        unsigned === other.unsigned && collationId === other.collationId;
    });
}

/** The log has a member's number, which the column here may lack. */
function memberCheck({ name, type: { kind, members } }: ColumnDefinition): Conversion {
  const highest = kind === "enum" ? members.length : 2n ** BigInt(members.length) - 1n;
  return (value) => {
    if ((value as Exact) > highest) throw WARN_DATA_TRUNCATED({ column: name, row: 1 });
    return value;
  };
}

/** What values may lose on their way; undefined if the types have nothing in common. */
function lossBetween(from: SqlType, to: SqlType): "same" | "none" | "some" | undefined {
  const byRoom = (growth: number): "same" | "none" | "some" =>
    growth === 0 ? "same" : growth > 0 ? "none" : "some";
  const isReal = ({ kind }: SqlType): boolean => kind === "decimal" || kind === "double";
  if (from.kind !== to.kind) return isReal(from) && isReal(to) ? "some" : undefined;
  switch (to.kind) {
    case "integer":
      return byRoom(INTEGERS.indexOf(to.name) - INTEGERS.indexOf(from.name));
    case "double":
      return byRoom(Number(to.name === "double") - Number(from.name === "double"));
    case "decimal": {
      const growths = [to.scale - from.scale, to.length - to.scale - (from.length - from.scale)];
      return byRoom(Math.min(...growths) || Math.max(...growths));
    }
    case "bit":
      return byRoom(to.length - from.length);
    case "datetime":
    case "time":
      return from.name === to.name ? byRoom(to.scale - from.scale) : undefined;
    case "string":
      return byRoom(to.length - from.length || Number(from.name !== to.name));
    default:
      return "same";
  }
}

function describeType(type: SqlType): string {
  const { kind, name, length, scale } = type;
  if (kind === "decimal") return `${name}(${length},${scale})`;
  if (kind === "bit" || (kind === "string" && !isLargeObject(type))) return `${name}(${length})`;
  return isTemporal(type) && scale > 0 ? `${name}(${scale})` : name;
}
