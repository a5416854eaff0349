/** A plan as the first version of FORMAT=JSON: the rows of the table, nested by query block. */
import type { Table } from "../../catalog/table.ts";
import { ROW_TREE } from "../../catalog/table_shape.ts";
import type { Planning } from "../bind/planning.ts";
import { type Block, feedsOf, type Relation } from "../plan/block.ts";
import { type Operator, operatorsIn, planOf, readsIn } from "../plan/operators.ts";
import type { Outline } from "../plan/outline.ts";
import { COST_OF_ROW, costOf } from "./costs.ts";
import { namesOfColumns } from "./read_stages.ts";
import { conditionsOn, type Reading } from "./readings.ts";
import { setOperationOf } from "./shortcuts.ts";
import { subqueriesIn, subqueriesOf, type Subquery } from "./subqueries.ts";
import { Note, type PlanRow, tabulate } from "./table_format.ts";
import { columnNameOf, Wording } from "./wording.ts";

type Document = Record<string, unknown>;

function unlessEmpty<Item>(items: readonly Item[] | undefined): readonly Item[] | undefined {
  return items?.length ? items : undefined;
}

const SIZE_UNITS = ["", "K", "M", "G", "T", "P"];

/** The bytes that so many rows take in the table's file, as in `12K`. */
function amountOfRows({ store }: Table, rows: number): string {
  const bytes = rows * store.treeBytes(ROW_TREE) / Math.max(store.rowCount, 1);
  const power = Math.min(Math.floor(Math.log2(Math.max(bytes, 1)) / 10), SIZE_UNITS.length - 1);
  return `${Math.floor(bytes / 1024 ** power)}${SIZE_UNITS[power]}`;
}

/** The part of the join that ends with this read. */
function joinUpTo(plan: Operator, { read }: Reading): Operator {
  const isPartOfJoin = ({ kind }: Operator): boolean =>
    kind === "join" || kind === "filter" || kind === "read";
  return operatorsIn(plan).find((part) =>
    isPartOfJoin(part) && readsIn(part).at(-1) === read &&
    !operatorsIn(part).some(({ kind }) => kind === "group")
  ) ?? read;
}

class DocumentMaker {
  private readonly rows: ReadonlyMap<number, PlanRow[]>;
  private readonly ids: ReadonlyMap<Block, number>;
  private readonly wording: Wording;
  private readonly shown = new Set<Block>();

  constructor(
    planning: Planning,
    private readonly outline: Outline,
    private readonly partitionsOf: (row: PlanRow) => string[] | undefined,
  ) {
    const { rows, ids } = tabulate(planning, outline);
    this.rows = Map.groupBy(rows, ({ id }) => id);
    this.ids = ids;
    this.wording = new Wording(planning, ids);
  }

  statement(): Document {
    const { block, change } = this.outline;
    const stored = subqueriesIn(change?.values ?? []);
    const found = block && this.block(block);
    const values = { update_value_subqueries: this.subqueries(stored) };
    const target = this.rows.get(1)?.find((row) => row.target !== undefined);
    if (target === undefined) return { ...found, ...values };
    const table = {
      [target.selectType.toLowerCase()]: true,
      table_name: target.table,
      partitions: this.partitionsOf(target),
      access_type: target.type,
    };
    const { select_id = 1, cost_info, ...from } = found ?? {};
    return { select_id, cost_info, table, insert_from: found && from, ...values };
  }

  private block(block: Block): Document {
    const operation = setOperationOf(block);
    if (operation !== undefined) return this.combined(operation, block.orderBy.length > 0);
    const id = this.ids.get(block) ?? 0;
    const rows = this.rows.get(id)?.filter(({ target }) => target === undefined) ?? [];
    const plan = planOf(block);
    const tables = rows.flatMap((row) =>
      row.reading === undefined ? [] : [{ table: this.table(plan, row, row.reading) }]
    );
    const body = tables.length === 0 ? { message: rows[0]?.extra[0] } : {
      cost_info: { query_cost: costOf(plan).toFixed(2) },
      ...this.stages(block, tables.length === 1 ? tables[0] : { nested_loop: tables }),
    };
    return {
      select_id: id,
      ...body,
      having_subqueries: this.subqueries(subqueriesIn(block.having)),
      select_list_subqueries: this.subqueries(subqueriesOf(block)),
    };
  }

  /** Puts around a join what is done with its rows. */
  private stages(block: Block, join: Document): Document {
    const operators = operatorsIn(planOf(block));
    let inner = join;
    const group = operators.find((operator) => operator.kind === "group");
    if (group !== undefined && group.grouping.keys.length > 0) {
      const using = { using_temporary_table: !group.isOrdered || undefined, using_filesort: false };
      inner = { grouping_operation: { ...using, ...inner } };
    }
    if (block.windows.length > 0) {
      const windows = block.windows.map(({ partitionBy, orderBy, calls }) => {
        const partition = partitionBy.map((value) => this.wording.expression(value));
        const keys = unlessEmpty([...partition, ...this.wording.sortKeys(orderBy)]);
        const functions = calls.map(({ name }) => name.toLowerCase());
        return {
          name: "<unnamed window>",
          using_filesort: keys && true,
          filesort_key: keys,
          functions,
        };
      });
      inner = { windowing: { windows, ...inner } };
    }
    if (block.isDistinct) {
      const using = { using_temporary_table: true, using_filesort: false };
      inner = { duplicates_removal: { ...using, ...inner } };
    }
    const sorts = operators.some(({ kind }) => kind === "sort");
    const isOrdered = sorts || (block.orderBy.length > 0 && !block.isOrderImplied);
    return isOrdered ? { ordering_operation: { using_filesort: sorts, ...inner } } : inner;
  }

  private table(plan: Operator, row: PlanRow, reading: Reading): Document {
    const { source, usedColumns, possibleIndexes } = reading.read;
    const { change } = this.outline;
    const conditions = conditionsOn(plan, reading.read);
    const joined = joinUpTo(plan, reading);
    const before = joined.kind === "join" ? costOf(joined.outer) : 0;
    const evaluation = Math.min(joined.rows * COST_OF_ROW, costOf(joined) - before);
    const has = (note: string): true | undefined => row.extra.includes(note) || undefined;
    const isDerived = feedsOf(source.relation).length > 0;
    return {
      ...change?.targets.includes(source) && { [change.verb.toLowerCase()]: true },
      table_name: isDerived && !source.alias.startsWith("<") ? source.alias : row.table,
      partitions: this.partitionsOf(row),
      access_type: reading.type,
      possible_keys: unlessEmpty(possibleIndexes.map(({ name }) => name)),
      key: reading.key,
      used_key_parts: unlessEmpty(reading.keyColumns?.map((at) => columnNameOf(source, at))),
      key_length: reading.keyLength,
      ref: reading.references,
      rows_examined_per_scan: row.rows,
      rows_produced_per_join: Math.min(Math.round(joined.rows), Number.MAX_SAFE_INTEGER),
      filtered: row.filtered?.toFixed(2),
      backward_index_scan: has(Note.BACKWARD),
      using_index: has(Note.INDEX_ONLY),
      using_index_for_skip_scan: has(Note.SKIPPING),
      using_index_for_group_by: has(Note.LOOSE),
      not_exists: has(Note.ANTI),
      using_join_buffer: has(Note.HASHED) && "hash join",
      cost_info: {
        read_cost: (costOf(joined) - before - evaluation).toFixed(2),
        eval_cost: evaluation.toFixed(2),
        prefix_cost: costOf(joined).toFixed(2),
        data_read_per_join: source.table && amountOfRows(source.table, joined.rows),
      },
      used_columns: namesOfColumns(source, usedColumns),
      attached_condition: unlessEmpty(conditions) && this.wording.conjunction(conditions),
      attached_subqueries: this.subqueries(subqueriesIn(conditions)),
      materialized_from_subquery: isDerived ? this.derived(source.relation) : undefined,
    };
  }

  private derived(relation: Relation): Document {
    const feeds = feedsOf(relation);
    const isDependent = feeds[0].outerSources.length > 0;
    const body = feeds.length === 1 ? this.block(feeds[0].block) : this.combined(relation, false);
    return { using_temporary_table: true, ...nested(isDependent, body) };
  }

  private combined(relation: Relation, sorts: boolean): Document {
    const kind = relation.kind === "recursive" ? "union" : relation.kind;
    const feeds = feedsOf(relation);
    return {
      [`${kind}_result`]: {
        using_temporary_table: true,
        table_name: `<${kind}${feeds.map(({ block }) => this.ids.get(block)).join(",")}>`,
        access_type: "ALL",
        using_filesort: sorts || undefined,
        query_specifications: feeds.map(({ block, outerSources }) =>
          nested(outerSources.length > 0 && relation.kind !== "recursive", this.block(block))
        ),
      },
    };
  }

  /** Each is shown where it is first met. */
  private subqueries(subqueries: readonly Subquery[]): readonly Document[] | undefined {
    const fresh = subqueries.filter(({ block }) => !this.shown.has(block));
    for (const { block } of fresh) this.shown.add(block);
    return unlessEmpty(
      fresh.map(({ block, isDependent }) => nested(isDependent, this.block(block))),
    );
  }
}

function nested(isDependent: boolean, block: Document): Document {
  return { dependent: isDependent, cacheable: !isDependent, query_block: block };
}

export function blockDocument(
  planning: Planning,
  outline: Outline,
  partitionsOf: (row: PlanRow) => string[] | undefined,
): Document {
  return { query_block: new DocumentMaker(planning, outline, partitionsOf).statement() };
}
