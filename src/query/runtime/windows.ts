/** Computes window functions over sorted rows, one partition in memory at a time. */
import type { Task } from "../../base/task.ts";
import type { AggregateSignature } from "../../functions/definition.ts";
import { type RowComparator, rowComparator, type SortRule } from "../../values/ordering.ts";
import type { Value } from "../../values/types.ts";
import type { PlanRun } from "./plan_run.ts";
import type { Sorter } from "./sorter.ts";
import { sizeOf } from "./spill_format.ts";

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

const WORK_BETWEEN_PAUSES = 1024;

export class WindowScan {
  /** After `nextPartition`. */
  rows: Value[][] = [];
  /** The first row of the next partition. */
  private following: Value[] | undefined;
  private work = 0;

  constructor(
    private readonly run: PlanRun,
    private readonly layout: WindowLayout,
    private readonly sorted: Sorter,
  ) {
    this.following = sorted.take();
  }

  *nextPartition(): Task<boolean> {
    const { sorted, layout } = this;
    if (this.following === undefined) return false;
    const rows = this.rows = [this.following];
    let size = 0;
    while (true) {
      const row = this.following = sorted.take();
      if (row === undefined || layout.comparePartitions(rows[0], row) !== 0) break;
      rows.push(row);
      this.run.execution.requireRoomFor(size += sizeOf(row));
      if (this.isDue()) yield;
    }
    for (const call of layout.functions) {
      const compute = call.signature === undefined
        ? COMPUTATIONS[call.name]
        : this.aggregator(call.signature);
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
        if (place.position === place.endOfPeers) this.findPeers(place);
        place.start = this.edgeOf(place, call.start, false);
        place.end = this.edgeOf(place, call.end, true);
        rows[place.position].push(compute(place, call.operands));
        if (this.isDue()) yield;
      }
    }
    return true;
  }

  private isDue(): boolean {
    if (++this.work < WORK_BETWEEN_PAUSES) return false;
    this.work = 0;
    return this.run.execution.isDue();
  }

  private findPeers(place: Place): void {
    const { rows, position } = place;
    let end = position + 1;
    while (end < rows.length && this.layout.comparePeers(rows[position], rows[end]) === 0) end++;
    place.firstPeer = position;
    place.endOfPeers = end;
    place.peerGroup++;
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

  /** One state follows the frame. It starts again only if rows leave that cannot be taken out. */
  private aggregator(signature: AggregateSignature<unknown>): Compute {
    let state = signature.start();
    let [first, next, held] = [0, 0, 0];
    let result: Value | undefined;
    return ({ rows, start, end }, operands): Value => {
      const valuesAt = (position: number): never[] | undefined => {
        const values = operands.map((operand) => rows[position][operand]);
        return signature.takesNulls || !values.includes(null) ? values as never[] : undefined;
      };
      if (start > first && (signature.remove === undefined || start >= next)) {
        [state, first, next, held, result] = [signature.start(), start, start, 0, undefined];
      }
      for (; first < start; first++, result = undefined) {
        const values = valuesAt(first);
        if (values !== undefined) {
          state = --held === 0 ? signature.start() : signature.remove!(state, ...values);
        }
      }
      for (; next < end; next++, this.work++, result = undefined) {
        const values = valuesAt(next);
        if (values === undefined) continue;
        state = signature.add(state, ...values);
        held++;
      }
      return result ??= signature.finish(state, this.run.execution);
    };
  }
}
