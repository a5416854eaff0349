/** The axes, operators and functions of XPath that MySQL has. */
import { characterLength, compileLike, sliceCharacters } from "../../values/text/mod.ts";
import type { XmlNode } from "../../values/xml.ts";
import {
  comparisons,
  type Focus,
  isNodes,
  isTrue,
  type Item,
  type Path,
  textsOf,
  toNumber,
  toText,
  whole,
} from "./items.ts";

/** Gives the nodes in the order in which a predicate counts them. */
export type Axis = (node: XmlNode) => XmlNode[];

const children: Axis = (node) => node.children.filter(({ kind }) => kind === "element");

const descendantsOrSelf: Axis = (node) => {
  const found: XmlNode[] = [];
  for (let next, pending = [node]; (next = pending.pop()) !== undefined;) {
    found.push(next);
    for (const child of children(next).reverse()) pending.push(child);
  }
  return found;
};

const ancestorsOrSelf: Axis = (node) => {
  const found: XmlNode[] = [];
  for (let next: XmlNode | undefined = node; next !== undefined; next = next.parent) {
    found.push(next);
  }
  return found;
};

export const AXES = {
  "child": children,
  "attribute": (node) => node.children.filter(({ kind }) => kind === "attribute"),
  "self": (node) => [node],
  "parent": ({ parent }) => parent === undefined ? [] : [parent],
  "descendant": (node) => descendantsOrSelf(node).slice(1),
  "descendant-or-self": descendantsOrSelf,
  "ancestor": (node) => ancestorsOrSelf(node).slice(1),
  "ancestor-or-self": ancestorsOrSelf,
  // MySQL reads these and takes them for `child`.
  "following": children,
  "following-sibling": children,
  "preceding": children,
  "preceding-sibling": children,
  "namespace": children,
} as const satisfies Record<string, Axis>;

export interface Operation {
  readonly type: Path["type"];
  apply(items: readonly Item[], focus: Focus): Item;
}

function test(holds: (items: readonly Item[], focus: Focus) => boolean): Operation {
  return { type: "truth", apply: (items, focus) => whole(holds(items, focus)) };
}

function other(apply: Operation["apply"]): Operation {
  return { type: "other", apply };
}

function comparing(holds: (order: number) => boolean): Operation {
  return test(([left, right], { collation }) => comparisons(left, right, collation).some(holds));
}

function arithmetic(
  compute: (left: number, right: number) => number,
  decimalsOf: (left: number, right: number) => number = Math.max,
): Operation {
  return other((items) => {
    const [left, right] = items.map(toNumber);
    const value = compute(left.value, right.value);
    if (!Number.isFinite(value) || items.includes(null)) return null;
    if (left.decimals === undefined || right.decimals === undefined) return { value };
    return { value, decimals: decimalsOf(left.decimals, right.decimals) };
  });
}

/** From the loosest to the tightest. A longer symbol comes before its start. */
export const OPERATORS: readonly Readonly<Record<string, Operation>>[] = [
  { "or": test((items) => items.some(isTrue)) },
  { "and": test((items) => items.every(isTrue)) },
  { "=": comparing((order) => order === 0), "!=": comparing((order) => order !== 0) },
  {
    "<=": comparing((order) => order <= 0),
    "<": comparing((order) => order < 0),
    ">=": comparing((order) => order >= 0),
    ">": comparing((order) => order > 0),
  },
  {
    "+": arithmetic((left, right) => left + right),
    "-": arithmetic((left, right) => left - right),
  },
  {
    "*": arithmetic((left, right) => left * right, (left, right) => left + right),
    "div": arithmetic((left, right) => Math.trunc(left / right), () => 0),
    "mod": arithmetic((left, right) => left % right),
  },
];

export interface PathFunction extends Operation {
  readonly arity: readonly [minimum: number, maximum: number];
  readonly takesNodes?: boolean;
  readonly needsPredicate?: boolean;
}

function rounding(round: (value: number) => number): PathFunction {
  return { ...other(([item]) => whole(round(toNumber(item).value))), arity: [1, 1] };
}

function roundHalfToEven(value: number): number {
  return Math.abs(value % 1) === 0.5 ? 2 * Math.round(value / 2) : Math.round(value);
}

function substring([item, from, length]: readonly Item[]): Item {
  const text = toText(item) ?? "";
  const position = Math.round(toNumber(from).value);
  const start = position < 0 ? characterLength(text) + position : position - 1;
  const count = length === undefined ? text.length : Math.round(toNumber(length).value);
  return start < 0 || count <= 0 ? "" : sliceCharacters(text, start, start + count);
}

function contains([text, part]: readonly Item[], { collation }: Focus): boolean {
  const escaped = (toText(part) ?? "").replace(/[\\%_]/g, "\\$&");
  return compileLike(`%${escaped}%`, "\\", collation)(toText(text) ?? "");
}

function nodesIn([item]: readonly Item[]): readonly XmlNode[] {
  return isNodes(item) ? item : [];
}

export const FUNCTIONS: Readonly<Record<string, PathFunction>> = {
  "true": { ...test(() => true), arity: [0, 0] },
  "false": { ...test(() => false), arity: [0, 0] },
  "not": { ...test(([item]) => !isTrue(item)), arity: [1, 1] },
  "boolean": { ...test(([item]) => isTrue(item)), arity: [1, 1] },
  "contains": { ...test(contains), arity: [2, 2] },
  "last": { ...other((_, { size }) => whole(size)), arity: [0, 0], needsPredicate: true },
  "position": {
    ...other((_, { position }) => whole(position)),
    arity: [0, 0],
    needsPredicate: true,
  },
  "count": { ...other((items) => whole(nodesIn(items).length)), arity: [1, 1], takesNodes: true },
  "sum": {
    ...other((items) => ({
      value: textsOf(nodesIn(items)).reduce((sum, text) => sum + toNumber(text).value, 0),
    })),
    arity: [1, 1],
    takesNodes: true,
  },
  "number": { ...other(([item]) => ({ value: toNumber(item).value })), arity: [1, 1] },
  "floor": rounding(Math.floor),
  "ceiling": rounding(Math.ceil),
  "round": rounding(roundHalfToEven),
  "concat": { ...other((items) => items.map(toText).join("")), arity: [2, 2] },
  "substring": { ...other(substring), arity: [2, 3] },
  "string-length": {
    ...other(([item], { node }) => whole(characterLength(toText(item ?? [node]) ?? ""))),
    arity: [0, 1],
  },
};
