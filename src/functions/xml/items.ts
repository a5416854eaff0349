/** The values of XPath expressions, and how MySQL converts and compares them. */
import { formatDouble } from "../../values/double.ts";
import type { Collation } from "../../values/text/mod.ts";
import { DOUBLE } from "../../values/types.ts";
import type { XmlNode } from "../../values/xml.ts";

/** With the digits that it shows after the point; without them it is a double. */
export interface XmlNumber {
  readonly value: number;
  readonly decimals?: number;
}

/** Nodes are in the order of the document. A truth value is the number 0 or 1. */
export type Item = readonly XmlNode[] | string | XmlNumber | null;

/** Where an expression is evaluated. */
export interface Focus {
  readonly node: XmlNode;
  /** From 1, among `size` nodes that a predicate is tried on. */
  readonly position: number;
  readonly size: number;
  readonly root: XmlNode;
  readonly collation: Collation;
  readonly variables: readonly (string | null)[];
  /** Shared by one whole evaluation. */
  readonly visits: { count: number };
}

export interface Path {
  readonly type: "nodes" | "truth" | "other";
  evaluate(focus: Focus): Item;
}

export function isNodes(item: Item): item is readonly XmlNode[] {
  return Array.isArray(item);
}

export function whole(value: number | boolean): XmlNumber {
  return { value: Number(value), decimals: 0 };
}

export function inOrder(nodes: readonly XmlNode[]): XmlNode[] {
  return [...new Set(nodes)].sort((left, right) => left.position - right.position);
}

/** Those right inside the nodes, and not those of their children. */
export function textsOf(nodes: readonly XmlNode[]): string[] {
  const texts = nodes.flatMap(({ children }) => children.filter(({ kind }) => kind === "text"));
  return inOrder(texts).map(({ text }) => text);
}

export function toText(item: Item): string | null {
  if (item === null || typeof item === "string") return item;
  if (isNodes(item)) return textsOf(item).join(" ");
  const { value, decimals } = item;
  return decimals === undefined
    ? formatDouble(value, DOUBLE)
    : value.toFixed(Math.min(decimals, 30));
}

export function toNumber(item: Item): XmlNumber {
  if (item !== null && typeof item === "object" && !isNodes(item)) return item;
  const value = parseFloat(toText(item) ?? "");
  return { value: Number.isFinite(value) ? value : 0 };
}

/** As in MySQL, several nodes are not true. */
export function isTrue(item: Item): boolean {
  return isNodes(item) ? item.length === 1 : toNumber(item).value !== 0;
}

/** How the left compares to the right, once for each text that either stands for. */
export function comparisons(left: Item, right: Item, collation: Collation): number[] {
  if (isNodes(left)) return textsOf(left).flatMap((text) => comparisons(text, right, collation));
  if (isNodes(right)) return textsOf(right).flatMap((text) => comparisons(left, text, collation));
  if (left === null || right === null) return [];
  if (typeof left === "string" && typeof right === "string") {
    return [collation.compare(left, right)];
  }
  return [toNumber(left).value - toNumber(right).value];
}
