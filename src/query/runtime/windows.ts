/** Computes window functions over sorted rows, one partition in memory at a time. */
import { Allowance } from "../../base/budget.ts";
import { isDue } from "../../base/pace.ts";
import type { Task } from "../../base/task.ts";
import type { AggregateSignature } from "../../functions/definition.ts";
import { type RowComparator, rowComparator, type SortRule } from "../../values/ordering.ts";
import { sizeOfRow, type Value } from "../../values/types.ts";
import { FrameAggregate } from "./frame_aggregate.ts";
import type { PlanRun } from "./plan_run.ts";
import type { Sorter } from "./sorter.ts";

/** As the planner's `FrameEdge`, with places in the row for its expressions. */
export type Edge =
  | { readonly kind: "unbounded" | "peers" }
  | { readonly kind: "rows"; readonly offset: number }
  | { readonly kind: "value"; readonly key: number; readonly limit: number };

export interface WindowFunction {
  readonly name: string;
  /** Places in the row. */
  readonly operands: readonly number[];
  readonly signature: AggregateSignature<unknown> | undefined;
  readonly start: Edge;
  readonly end: Edge;
}

/** A row starts with its partition's keys and its sort keys. Results are added to its end. */
export class WindowLayout {
  readonly comparePartitions: RowComparator;
  readonly comparePeers: RowComparator;

  constructor(
    partition: readonly SortRule[],
    readonly order: readonly SortRule[],
    readonly functions: readonly WindowFunction[],
  ) {
    this.comparePartitions = rowComparator(partition);
    this.comparePeers = rowComparator(order, partition.length);
  }
}

/** A row in its partition. Its peers are `[firstPeer, endOfPeers)` and its frame `[start, end)`. */
interface Place {
  rows: readonly Value[][];
  position: number;
  firstPeer: number;
  endOfPeers: number;
  peerGroup: number;
  start: number;
  end: number;
}

type Compute = (place: Place, operands: readonly number[]) => Value;

function shifted(direction: 1 | -1): Compute {
  return ({ rows, position }, [value, distance, fallback]) => {
    const other = position + direction * Number(rows[position][distance] ?? NaN);
    return other >= 0 && other < rows.length ? rows[other][value] : rows[position][fallback];
  };
}

function inFrame({ rows, start, end }: Place, position: number, operand: number): Value {
  return position >= start && position < end ? rows[position][operand] : null;
}

const COMPUTATIONS: Readonly<Record<string, Compute>> = {
  ROW_NUMBER: ({ position }) => position + 1,
  RANK: ({ firstPeer }) => firstPeer + 1,
  DENSE_RANK: ({ peerGroup }) => peerGroup,
  PERCENT_RANK: ({ firstPeer, rows }) => rows.length > 1 ? firstPeer / (rows.length - 1) : 0,
  CUME_DIST: ({ endOfPeers, rows }) => endOfPeers / rows.length,
  NTILE({ rows, position }, [count]): Value {
    const tiles = rows[position][count] as number;
    const size = Math.floor(rows.length / tiles);
    // The first tiles take one row more each, until none is left over.
    const larger = rows.length % tiles;
    const inLarger = position < larger * (size + 1);
    return 1 + Math.floor(inLarger ? position / (size + 1) : (position - larger) / size);
  },
  LAG: shifted(-1),
  LEAD: shifted(1),
  FIRST_VALUE: (place, [value]) => inFrame(place, place.start, value),
  LAST_VALUE: (place, [value]) => inFrame(place, place.end - 1, value),
  NTH_VALUE: (place, [value, count]) =>
    inFrame(place, place.start + (place.rows[place.position][count] as number) - 1, value),
};

const BYTES_PER_RESULT = 16;

export class WindowScan {
  /** After `nextPartition`. */
  rows: Value[][] = [];
  /** The first row of the next partition. */
  private following: Value[] | undefined;
  private readonly allowance: Allowance;
  private size = 0;

  constructor(
    private readonly run: PlanRun,
    private readonly layout: WindowLayout,
    private readonly sorted: Sorter,
  ) {
    this.allowance = new Allowance(run);
    this.following = sorted.take();
  }

  *nextPartition(): Task<boolean> {
    const { sorted, layout } = this;
    let row = this.following;
    if (row === undefined) {
      this.discard();
      return false;
    }
    const rows: Value[][] = this.rows = [];
    this.size = 0;
    do {
      rows.push(row);
      this.allowance.hold(this.size += sizeOfRow(row) + BYTES_PER_RESULT * layout.functions.length);
      if (isDue()) yield;
      row = this.following = sorted.take();
    } while (row !== undefined && layout.comparePartitions(rows[0], row) === 0);
    for (const call of layout.functions) yield* this.addResults(call);
    return true;
  }

  discard(): void {
    this.rows = [];
    this.allowance.release();
  }

  private *addResults({ name, signature, operands, start, end }: WindowFunction): Task {
    const { rows, run, layout: { comparePeers } } = this;
    const frame = signature && new FrameAggregate(signature, rows, operands);
    const compute = COMPUTATIONS[name];
    const place = {
      rows,
      position: 0,
      firstPeer: 0,
      endOfPeers: 0,
      peerGroup: 0,
      start: 0,
      end: 0,
    };
    for (; place.position < rows.length; place.position++) {
      const row = rows[place.position];
      if (place.position === place.endOfPeers) {
        place.firstPeer = place.endOfPeers++;
        place.peerGroup++;
        while (place.endOfPeers < rows.length && comparePeers(row, rows[place.endOfPeers]) === 0) {
          place.endOfPeers++;
          if (isDue()) yield;
        }
      }
      place.start = this.edgeOf(place, start, false);
      place.end = this.edgeOf(place, end, true);
      if (frame === undefined) row.push(compute(place, operands));
      else {
        while (!frame.moveTo(place.start, place.end)) yield;
        const isNew = frame.hasChanged;
        const result = frame.result(run.execution);
        if (isNew && typeof result === "string") this.allowance.hold(this.size += result.length);
        row.push(result);
      }
      if (isDue()) yield;
    }
  }

  private edgeOf(place: Place, edge: Edge, isEnd: boolean): number {
    const { rows, position } = place;
    if (edge.kind === "unbounded") return isEnd ? rows.length : 0;
    if (edge.kind === "rows") {
      return Math.min(Math.max(position + edge.offset + (isEnd ? 1 : 0), 0), rows.length);
    }
    const limit = edge.kind === "value" ? rows[position][edge.limit] : null;
    if (edge.kind !== "value" || limit === null) return isEnd ? place.endOfPeers : place.firstPeer;

    // An edge only ever moves forwards, so the search goes on from where it was.
    const { descending } = this.layout.order[0];
    let found = isEnd ? place.end : place.start;
    for (; found < rows.length; found++) {
      const key = rows[found][edge.key];
      const isBefore = key === null
        ? !descending
        : key === limit
        ? isEnd
        : (key < limit) !== descending;
      if (!isBefore) break;
    }
    return found;
  }
}
