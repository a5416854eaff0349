/** Makes a group function see its rows in the order of some further arguments. */
import { isDue } from "../base/pace.ts";
import { sortInSteps } from "../base/sort_in_steps.ts";
import { runToEnd, type Task } from "../base/task.ts";
import { rowComparator, type SortRule } from "../values/ordering.ts";
import { sizeOfRow, type Value } from "../values/types.ts";
import type { AggregateSignature, FunctionContext } from "./definition.ts";

interface Entry {
  /** The arguments, and then the sort keys. */
  readonly row: readonly Value[];
  readonly arrival: number;
  readonly weight: number;
}

type Compare = (left: Entry, right: Entry) => number;

const BYTES_PER_ENTRY = 48;

/** The rows that can still reach the result. Once some cannot, a heap with the last at its top. */
class Candidates {
  readonly entries: Entry[] = [];
  size = 0;
  private arrivals = 0;
  private weight = 0;
  /** So many entries at the front are in heap order. */
  private heapSize = 0;

  constructor(private readonly compare: Compare, private readonly limit: number) {}

  add(row: readonly Value[], weight: number): void {
    const { entries, limit } = this;
    const entry = { row, arrival: this.arrivals++, weight };
    const isFull = this.weight > limit;
    while (isFull && this.heapSize < entries.length) this.raise(this.heapSize++);
    if (isFull && this.compare(entry, entries[0]) > 0) return;
    entries.push(entry);
    this.count(entry, 1);
    if (!isFull) return;
    this.raise(this.heapSize++);
    while (this.weight - entries[0].weight > limit) this.removeLast();
  }

  private count({ row, weight }: Entry, sign: 1 | -1): void {
    this.weight += sign * weight;
    this.size += sign * (BYTES_PER_ENTRY + sizeOfRow(row));
  }

  private raise(start: number): void {
    const { entries } = this;
    const entry = entries[start];
    let place = start;
    while (place > 0 && this.compare(entry, entries[place - 1 >> 1]) > 0) {
      entries[place] = entries[place - 1 >> 1];
      place = place - 1 >> 1;
    }
    entries[place] = entry;
  }

  /** The gap at the top sinks to a leaf, and the heap's final entry rises from there. */
  private removeLast(): void {
    const { entries } = this;
    this.count(entries[0], -1);
    const end = --this.heapSize;
    let gap = 0;
    for (let child = 1; child < end; child = 2 * gap + 1) {
      if (child + 1 < end && this.compare(entries[child + 1], entries[child]) > 0) child++;
      entries[gap] = entries[child];
      gap = child;
    }
    entries[gap] = entries[end];
    this.raise(gap);
    entries.pop();
  }
}

export function inOrder(
  inner: AggregateSignature<unknown>,
  argumentCount: number,
  order: readonly SortRule[],
): AggregateSignature<Candidates> {
  const { reach } = inner;
  const compareRows = rowComparator(order, argumentCount);
  const compare: Compare = (left, right) =>
    compareRows(left.row, right.row) || left.arrival - right.arrival;

  function* finishInSteps({ entries }: Candidates, context: FunctionContext): Task<Value> {
    let state = inner.start();
    for (const { row } of yield* sortInSteps(entries, compare)) {
      state = inner.add(state, ...row.slice(0, argumentCount) as never[]);
      if (isDue()) yield;
    }
    return inner.finish(state, context);
  }

  return {
    parameters: inner.parameters,
    returns: inner.returns,
    takesNulls: true,
    start: () => new Candidates(compare, reach?.limit ?? Infinity),
    add(candidates, ...row: Value[]): Candidates {
      const given = row.slice(0, argumentCount);
      if (inner.takesNulls || !given.includes(null)) {
        candidates.add(row, reach?.weightOf(given) ?? 0);
      }
      return candidates;
    },
    sizeOf: (candidates) => candidates.size,
    finishInSteps,
    finish: (candidates, context) => runToEnd(finishInSteps(candidates, context)),
  };
}
