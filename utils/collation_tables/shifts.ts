/** Tells one level of a collation in few words, as departures from a base. */
import {
  type Shift,
  tailor,
  type TailoredLevel,
} from "../../src/values/text/weights/tailorings.ts";
import { weightsOf, type WeightTable } from "../../src/values/text/weights/weights.ts";
import { freezeList } from "./freeze.ts";

type Observed = ReadonlyMap<number, readonly number[]>;

/** With fewer departures than this, it is shortest to list them all. */
const FEWEST_TO_SHIFT = 1000;
/** A shift must pay for itself. */
const FEWEST_IN_SHIFT = 12;

export function areSame(left: readonly number[], right: readonly number[]): boolean {
  return left.length === right.length && left.every((weight, index) => weight === right[index]);
}

/** For each weight of the base, how most of the characters that have it move, and how many do. */
function commonestMoves(base: WeightTable, observed: Observed): [Shift, number][] {
  const votes = new Map<number, string[]>();
  for (const [code, own] of observed) {
    const original = weightsOf(base, code);
    if (original.length !== 1 || own.length === 0 || own.length > 2) continue;
    const [weight] = original;
    const move = own.length === 1 ? `${own[0] - weight}` : `${own[1] - weight},${own[0]}`;
    if (!votes.has(weight)) votes.set(weight, []);
    votes.get(weight)?.push(move);
  }
  return [...votes].sort(([left], [right]) => left - right).map(([weight, moves]) => {
    const [commonest] = [...Map.groupBy(moves, String).values()]
      .sort((left, right) => right.length - left.length);
    return [JSON.parse(`[${weight},${commonest[0]}]`), commonest.length];
  });
}

function findShifts(base: WeightTable, observed: Observed): Shift[] {
  const movesAlike = (left: Shift, right: Shift): boolean =>
    left[1] === right[1] && left[2] === right[2];
  const shifts: Shift[] = [];
  let start: Shift = [0, 0];
  let characters = 0;
  for (const [move, count] of commonestMoves(base, observed)) {
    if (!movesAlike(move, start)) [start, characters] = [move, 0];
    characters += count;
    const isNew = !movesAlike(start, shifts.at(-1) ?? [0, 0]);
    if (isNew && characters >= FEWEST_IN_SHIFT) shifts.push(start);
  }
  return shifts;
}

/** `observed` has at least the characters of the `repertoire` that depart from the base. */
export function describeLevel(
  base: WeightTable,
  observed: Observed,
  repertoire: readonly number[],
): TailoredLevel {
  const departures = (table: WeightTable, weights: Observed): Observed =>
    new Map([...weights].filter(([code, own]) => !areSame(own, weightsOf(table, code))));
  const plain = departures(base, observed);
  if (plain.size < FEWEST_TO_SHIFT) return { shifts: [], list: freezeList(plain) };

  const all = new Map(observed);
  for (const code of repertoire) if (!all.has(code)) all.set(code, weightsOf(base, code));
  const shifts = findShifts(base, all);
  const shifted = tailor(base, { shifts, list: freezeList(new Map()) });
  return { shifts, list: freezeList(departures(shifted, all)) };
}
