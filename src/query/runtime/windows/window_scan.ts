/** Computes window functions over sorted rows, one partition at a time. */
import { Allowance } from "../../../base/budget.ts";
import { isDue } from "../../../base/pace.ts";
import type { Task } from "../../../base/task.ts";
import type { AggregateSignature } from "../../../functions/definition.ts";
import { type RowComparator, rowComparator, type SortRule } from "../../../values/ordering.ts";
import { sizeOfRow, type Value } from "../../../values/types.ts";
import type { PlanRun } from "../plan_run.ts";
import type { Sorter } from "../sorter.ts";
import { PagedRows } from "../spill/paged_rows.ts";
import { FrameAggregate } from "./frame_aggregate.ts";
import { WindowPartition } from "./window_partition.ts";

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
  rows: WindowPartition;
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
    const other = position + direction * Number(rows.get(position)[distance] ?? NaN);
    return other >= 0 && other < rows.length
      ? rows.get(other)[value]
      : rows.get(position)[fallback];
  };
}

function inFrame({ rows, start, end }: Place, position: number, operand: number): Value {
  return position >= start && position < end ? rows.get(position)[operand] : null;
}

const COMPUTATIONS: Readonly<Record<string, Compute>> = {
  ROW_NUMBER: ({ position }) => position + 1,
  RANK: ({ firstPeer }) => firstPeer + 1,
  DENSE_RANK: ({ peerGroup }) => peerGroup,
  PERCENT_RANK: ({ firstPeer, rows }) => rows.length > 1 ? firstPeer / (rows.length - 1) : 0,
  CUME_DIST: ({ endOfPeers, rows }) => endOfPeers / rows.length,
  NTILE({ rows, position }, [count]): Value {
    const tiles = rows.get(position)[count] as number;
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
    inFrame(place, place.start + (place.rows.get(place.position)[count] as number) - 1, value),
};

const BYTES_PER_RESULT = 16;
/** Each function reads at the end of the peers and at both ends of its frame, and at its own row. */
const READERS_PER_FUNCTION = 4;
const PAUSED = -1;

/** How far one function has come in a partition. */
interface Progress {
  readonly call: WindowFunction;
  readonly place: Place;
  readonly frame: FrameAggregate | undefined;
}

export class WindowScan {
  /** After `nextRows`: a whole partition, or a page of one that has spilled, with the results. */
  rows: Value[][] = [];
  /** The first row of the next partition. */
  private following: Value[] | undefined;
  private partition = new WindowPartition();
  private progress: Progress[] = [];
  private nextPage = 0;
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

  *nextRows(): Task<boolean> {
    if (this.nextPage === (this.partition.paged?.pageCount ?? 0)) {
      if (this.following === undefined) {
        this.discard();
        return false;
      }
      yield* this.readPartition(this.following);
    }
    const { paged, inMemory } = this.partition;
    if (paged !== undefined) this.size = 0;
    this.rows = paged?.readPage(this.nextPage++) ?? inMemory;
    for (const progress of this.progress) yield* this.addResults(progress);
    return true;
  }

  discard(): void {
    this.partition.paged?.discard();
    this.partition = new WindowPartition();
    this.rows = [];
    this.progress = [];
    this.allowance.release();
  }

  private *readPartition(first: Value[]): Task {
    const { sorted, allowance, layout: { functions, comparePartitions } } = this;
    this.partition.paged?.discard();
    const rows = this.partition = new WindowPartition();
    this.size = this.nextPage = 0;
    let row: Value[] | undefined = first;
    do {
      rows.length++;
      if (rows.paged !== undefined) rows.paged.add(row);
      else {
        rows.inMemory.push(row);
        this.size += sizeOfRow(row) + BYTES_PER_RESULT * functions.length;
        // An allowance goes on saying no after results have overdrawn it, also to a small partition.
        if (!allowance.hold(this.size) && this.size > allowance.room) yield* this.spill(rows);
      }
      if (isDue()) yield;
      row = this.following = sorted.take();
    } while (row !== undefined && comparePartitions(first, row) === 0);
    rows.paged?.endPage();
    this.progress = functions.map((call) => ({
      call,
      place: { rows, position: 0, firstPeer: 0, endOfPeers: 0, peerGroup: 0, start: 0, end: 0 },
      frame: call.signature && new FrameAggregate(call.signature, rows, call.operands),
    }));
  }

  private *spill(rows: WindowPartition): Task {
    const paged = rows.paged = new PagedRows(
      this.run,
      READERS_PER_FUNCTION * this.layout.functions.length,
    );
    for (const row of rows.inMemory) {
      paged.add(row);
      if (isDue()) yield;
    }
    rows.inMemory = [];
    this.allowance.release();
  }

  private *addResults({ call: { name, operands, start, end }, place, frame }: Progress): Task {
    const { rows: wanted, partition: rows, run, layout: { comparePeers } } = this;
    const compute = COMPUTATIONS[name];
    for (let index = 0; index < wanted.length; index++, place.position++) {
      const row = wanted[index];
      if (place.position === place.endOfPeers) {
        place.firstPeer = place.endOfPeers++;
        place.peerGroup++;
        while (
          place.endOfPeers < rows.length && comparePeers(row, rows.get(place.endOfPeers)) === 0
        ) {
          place.endOfPeers++;
          if (isDue()) yield;
        }
      }
      let edge: number;
      while ((edge = this.edgeOf(place, start, false)) === PAUSED) yield;
      place.start = edge;
      while ((edge = this.edgeOf(place, end, true)) === PAUSED) yield;
      place.end = edge;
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

  /** Gives `PAUSED` if a pause became due first, and must then be called again. */
  private edgeOf(place: Place, edge: Edge, isEnd: boolean): number {
    const { rows, position } = place;
    if (edge.kind === "unbounded") return isEnd ? rows.length : 0;
    if (edge.kind === "rows") {
      return Math.min(Math.max(position + edge.offset + (isEnd ? 1 : 0), 0), rows.length);
    }
    const limit = edge.kind === "value" ? rows.get(position)[edge.limit] : null;
    if (edge.kind !== "value" || limit === null) return isEnd ? place.endOfPeers : place.firstPeer;

    // An edge only ever moves forwards, so the search goes on from where it was.
    const { descending } = this.layout.order[0];
    let found = isEnd ? place.end : place.start;
    for (; found < rows.length; found++) {
      const key = rows.get(found)[edge.key];
      const isBefore = key === null
        ? !descending
        : key === limit
        ? isEnd
        : (key < limit) !== descending;
      if (!isBefore) break;
      if (isDue()) {
        place[isEnd ? "end" : "start"] = found + 1;
        return PAUSED;
      }
    }
    return found;
  }
}
