/** Converts values for one column, remembering how for the types that it has met. */
import { type ColumnStore, columnStore } from "../catalog/column_values.ts";
import type { ColumnDefinition } from "../catalog/definitions.ts";
import type { Execution } from "../execution/execution.ts";
import { inCollation } from "../query/bind/variables.ts";
import { isSameType } from "../query/plan/bound.ts";
import type { ValueContext } from "../values/context.ts";
import {
  BIGINT,
  decimalType,
  MAX_DECIMAL_PRECISION,
  type SqlType,
  stringType,
  type Value,
} from "../values/types.ts";

export class ColumnFeeder {
  private readonly known: { type: SqlType; store: ColumnStore }[] = [];
  private readonly byScale: ColumnStore[] = [];
  private fromText: ColumnStore | undefined;

  constructor(readonly position: number, private readonly column: ColumnDefinition) {}

  store(value: Value, type: SqlType, context: ValueContext): Value {
    return value === null ? null : this.storeFor(type)(value, context);
  }

  /** A numeric literal, times ten to the power of `scale`. */
  storeNumber(value: number, scale: number, execution: Execution): Value {
    return (this.byScale[scale] ??= this.storeFor(scale === 0 ? BIGINT : decimalType(0, scale)))(
      value,
      execution,
    );
  }

  /** A string literal. The connection's collation is the same for as long as a plan is used. */
  storeText(text: string, execution: Execution): Value {
    const collation = execution.settings.collationConnection;
    this.fromText ??= this.storeFor(stringType(0, collation));
    return this.fromText(inCollation(text, "string", collation), execution);
  }

  private storeFor(type: SqlType): ColumnStore {
    for (const known of this.known) {
      if (isSameType(known.type, type)) return known.store;
    }
    // The conversion is kept for other values, so it must not rely on how short this one is.
    const store = columnStore(widest(type), this.column);
    this.known.push({ type, store });
    return store;
  }
}

function widest(type: SqlType): SqlType {
  if (type.kind === "string") return { ...type, length: 0xffff_ffff };
  if (type.kind === "decimal" && !type.zerofill) {
    return { ...type, length: MAX_DECIMAL_PRECISION + type.scale, unsigned: false };
  }
  return type.kind === "integer" && !type.zerofill ? { ...type, name: "bigint", length: 20 } : type;
}
