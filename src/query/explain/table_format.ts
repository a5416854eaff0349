/** A plan as the rows of EXPLAIN: one for each table, in the order in which they are joined. */
import type { Planning } from "../bind/planning.ts";
import { type Block, feedsOf, type Relation, type Source } from "../plan/block.ts";
import { type Operator, operatorsIn, planOf, readsIn } from "../plan/operators.ts";
import { type Change, isInsert, type Outline } from "../plan/outline.ts";
import { conditionsOn, type Reading, readingsOf } from "./readings.ts";
import { setOperationOf, shortcutOf } from "./shortcuts.ts";
import { subqueriesIn, subqueriesOf, type Subquery } from "./subqueries.ts";

export interface PlanRow {
  /** Of the query block, counted from 1. */
  readonly id: number;
  readonly selectType: string;
  readonly table?: string;
  readonly type?: string;
  readonly reading?: Reading;
  /** The table that an INSERT writes to. */
  readonly target?: Source;
  readonly rows?: number;
  /** The percentage of the rows read that pass the conditions. */
  readonly filtered?: number;
  readonly extra: readonly string[];
}

/** Those of the notes in `extra` that other formats show too. */
export const Note = {
  BACKWARD: "Backward index scan",
  INDEX_ONLY: "Using index",
  SKIPPING: "Using index for skip scan",
  LOOSE: "Using index for group-by",
  ANTI: "Not exists",
  HASHED: "Using join buffer (hash join)",
} as const;

/** Rows that are not read from anywhere, such as the levels of a ROLLUP. */
function isMadeUp({ relation, alias }: Source): boolean {
  return relation.kind === "values" && alias.startsWith("<");
}

function sorts(operator: Operator): boolean {
  if (operator.kind !== "window") return operator.kind === "sort";
  return operator.stage.partitionBy.length + operator.stage.orderBy.length > 0;
}

function keepsRows(operator: Operator): boolean {
  if (operator.kind === "group") return operator.grouping.keys.length > 0 && !operator.isOrdered;
  return operator.kind === "distinct" || operator.kind === "window";
}

/** The operators above the join, which MySQL notes beside the first table. */
function notesOnStages(plan: Operator): string[] {
  const operators = operatorsIn(plan);
  return [
    ...operators.some(keepsRows) ? ["Using temporary"] : [],
    ...operators.some(sorts) ? ["Using filesort"] : [],
  ];
}

/** Whether a condition is tested as soon as the read's row is at hand. */
function isTested(plan: Operator, { read }: Reading): boolean {
  return conditionsOn(plan, read).length > 0;
}

function notesOn(plan: Operator, reading: Reading): string[] {
  const { read, isBackward, isIndexOnly } = reading;
  const { relation } = read.source;
  const skipping = read.access.kind === "index" ? read.access.skipping : undefined;
  const isAnti = operatorsIn(plan).some((operator) =>
    operator.kind === "optional" && operator.isAnti && readsIn(operator)[0] === read
  );
  const isHashed = operatorsIn(plan).some((operator) =>
    operator.kind === "hashLookup" && operator.input === read
  );
  return [
    relation.kind === "previousRound" && "Recursive",
    relation.kind === "function" && "Table function",
    reading.type === "index_merge" && `Using ${reading.key}`,
    isTested(plan, reading) && "Using where",
    isAnti && Note.ANTI,
    isBackward && Note.BACKWARD,
    skipping ? skipping.ends ? Note.LOOSE : Note.SKIPPING : isIndexOnly && Note.INDEX_ONLY,
    isHashed && Note.HASHED,
  ].filter((note) => typeof note === "string");
}

/** LIMIT ends the walk along an index that has the rows in order. */
function rowLimitOf(block: Block): number {
  const plan = planOf(block);
  const endsEarly = block.orderBy.length > 0 && plan.kind === "limit" &&
    operatorsIn(plan.input).every(({ kind }) =>
      kind === "read" || kind === "guard" || kind === "distinct"
    );
  return endsEarly ? plan.rowsWanted : Infinity;
}

class PlanRows {
  readonly ids = new Map<Block, number>();
  private readonly rows: PlanRow[] = [];
  private lastId = 0;

  constructor(private readonly planning: Planning) {}

  /** Block by block, in the order of their ids. */
  list(): PlanRow[] {
    const rows = this.rows.toSorted((left, right) => left.id - right.id);
    const isSimple = this.lastId === 1;
    return rows.map((row) =>
      isSimple && row.selectType === "PRIMARY" ? { ...row, selectType: "SIMPLE" } : row
    );
  }

  addStatement({ block, change }: Outline): void {
    if (change !== undefined && isInsert(change)) {
      const [target] = change.targets;
      this.rows.push({
        id: 1,
        selectType: change.verb,
        table: target.alias,
        target,
        type: "ALL",
        extra: [],
      });
      if (block === undefined) this.lastId++;
      else this.addBlock(block, "PRIMARY");
    } else if (block !== undefined) this.addBlock(block, "PRIMARY", change);
    this.addSubqueries(subqueriesIn(change?.values ?? []));
  }

  /** Returns the block's id. */
  private addBlock(block: Block, selectType: string, change?: Change): number {
    const known = this.ids.get(block);
    if (known !== undefined) return known;
    const operation = setOperationOf(block);
    const id = operation === undefined
      ? this.addJoin(block, selectType, change)
      : this.addFeeds(operation, selectType, notesOnStages(planOf(block)));
    this.ids.set(block, id);
    this.addSubqueries(subqueriesOf(block));
    return id;
  }

  private addSubqueries(subqueries: readonly Subquery[]): void {
    for (const { block, isDependent } of subqueries) {
      this.addBlock(block, isDependent ? "DEPENDENT SUBQUERY" : "SUBQUERY");
    }
  }

  private addJoin(block: Block, selectType: string, change: Change | undefined): number {
    const id = ++this.lastId;
    const plan = planOf(block);
    const shortcut = shortcutOf(this.planning, plan);
    const readings = readingsOf(plan)
      .filter(({ read }) => !isMadeUp(read.source));
    if (shortcut !== undefined || readings.length === 0) {
      const extra = [shortcut ?? "No tables used"];
      this.rows.push({ id, selectType: change?.verb ?? selectType, extra });
      return id;
    }
    readings.forEach((reading, position) => {
      const { source, rows: rowsKept } = reading.read;
      this.rows.push({
        id,
        selectType: change?.targets.includes(source) ? change.verb : selectType,
        table: this.addSource(source),
        type: reading.type,
        reading,
        rows: Math.round(Math.min(reading.rows, rowLimitOf(block))),
        filtered: isTested(plan, reading) ? 100 * Math.min(rowsKept / reading.rows, 1) : 100,
        extra: [...notesOn(plan, reading), ...position === 0 ? notesOnStages(plan) : []],
      });
    });
    return id;
  }

  /** Adds the blocks that make a source's rows, and returns the name to show for it. */
  private addSource({ relation, alias, outerSources }: Source): string {
    if (feedsOf(relation).length === 0) return alias || "<values>";
    if (alias.startsWith("<")) return `<subquery${this.addFeeds(relation, "MATERIALIZED")}>`;
    const selectType = outerSources.length > 0 ? "DEPENDENT DERIVED" : "DERIVED";
    return `<derived${this.addFeeds(relation, selectType)}>`;
  }

  /** `stages` are those that the combined rows go through. Returns the first block's id. */
  private addFeeds(relation: Relation, selectType: string, stages: readonly string[] = []): number {
    const kind = relation.kind === "recursive" ? "union" : relation.kind;
    const operator = kind.toUpperCase();
    const ids = feedsOf(relation).map(({ block, outerSources }, position) => {
      const isDependent = outerSources.length > 0 && relation.kind !== "recursive";
      const laterType = isDependent ? `DEPENDENT ${operator}` : operator;
      return this.addBlock(block, position === 0 ? selectType : laterType);
    });
    const onlyAppends = kind === "union" && "all" in relation && relation.all;
    if (ids.length > 1 && (!onlyAppends || stages.length > 0)) {
      this.rows.push({
        id: ++this.lastId,
        selectType: `${operator} RESULT`,
        table: `<${kind}${ids.join(",")}>`,
        type: "ALL",
        extra: [...new Set(["Using temporary", ...stages])],
      });
    }
    return ids[0];
  }
}

/** `ids` has the number of each block. */
export function tabulate(
  planning: Planning,
  outline: Outline,
): { rows: PlanRow[]; ids: ReadonlyMap<Block, number> } {
  const rows = new PlanRows(planning);
  rows.addStatement(outline);
  return { rows: rows.list(), ids: rows.ids };
}
