/** Finds an expression among many that `isSame` would have to be asked about one by one. */
import { type Bound, identityOf, isSame, labelOf } from "./bound.ts";

const FEW = 8;
const HASHED_CHARACTERS = 256;

/** Of nodes, and of what else is told apart by identity. */
const hashes = new WeakMap<object, number>();
let identityCount = 0;

function mix(hash: number, part: number): number {
  return Math.imul(hash ^ (hash >>> 15) ^ part, 0x01000193) >> 1;
}

function hashOfLabel(label: unknown): number {
  if (typeof label === "object" && label !== null) {
    if (!hashes.has(label)) hashes.set(label, ++identityCount % 2 ** 30);
    return hashes.get(label) ?? 0;
  }
  const text = String(label);
  let hash = text.length;
  for (let at = Math.max(text.length - HASHED_CHARACTERS, 0); at < text.length; at++) {
    hash = mix(hash, text.charCodeAt(at));
  }
  return hash;
}

/** Equal for expressions that are the same. */
export function hashOf(bound: Bound): number {
  if (bound.op === "column") return hashOfLabel(identityOf(bound));
  if (bound.operands.length === 0) return hashOfLabel(labelOf(bound));
  let hash = hashes.get(bound);
  if (hash === undefined) {
    hash = hashOfLabel(labelOf(bound));
    for (const operand of bound.operands) hash = mix(hash, hashOf(operand));
    hashes.set(bound, hash);
  }
  return hash;
}

/** Gives the position of the first of `values` that is the same as an expression, or -1. */
export function finderIn(values: readonly Bound[]): (wanted: Bound) => number {
  if (values.length <= FEW) return (wanted) => values.findIndex((value) => isSame(wanted, value));
  const byHash = Map.groupBy(values.keys(), (position) => hashOf(values[position]));
  return (wanted) =>
    byHash.get(hashOf(wanted))?.find((position) => isSame(wanted, values[position])) ?? -1;
}
