/** A stable merge sort that offers pauses, for what is sorted by comparing and may be many. */
import { isDue } from "./pace.ts";
import type { Task } from "./task.ts";

const SHORT_RUN = 12;

/** Gives a sorted copy. */
export function* sortInSteps<Item>(
  items: readonly Item[],
  compare: (left: Item, right: Item) => number,
): Task<Item[]> {
  if (items.length <= SHORT_RUN) return yield* sortByInsertion(items, compare);
  const middle = items.length >> 1;
  const left = yield* sortInSteps(items.slice(0, middle), compare);
  const right = yield* sortInSteps(items.slice(middle), compare);
  const merged: Item[] = [];
  let [inLeft, inRight] = [0, 0];
  while (inLeft < left.length && inRight < right.length) {
    merged.push(compare(left[inLeft], right[inRight]) <= 0 ? left[inLeft++] : right[inRight++]);
    if (isDue()) yield;
  }
  return merged.concat(left.slice(inLeft), right.slice(inRight));
}

function* sortByInsertion<Item>(
  items: readonly Item[],
  compare: (left: Item, right: Item) => number,
): Task<Item[]> {
  const sorted: Item[] = [];
  for (const item of items) {
    let place = sorted.length;
    for (; place > 0 && compare(sorted[place - 1], item) > 0; place--) {
      sorted[place] = sorted[place - 1];
      if (isDue()) yield;
    }
    sorted[place] = item;
    if (isDue()) yield;
  }
  return sorted;
}
