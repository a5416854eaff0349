/** A regular expression as it was read, with its flags already applied. */
import type { Anchor } from "./anchors.ts";
import type { CharacterSet } from "./character_set.ts";

export type Node =
  | { readonly kind: "set"; readonly set: CharacterSet }
  /** Where case is ignored, `text` is folded. */
  | { readonly kind: "literal"; readonly text: string; readonly ignoresCase: boolean }
  | { readonly kind: "anchor"; readonly holds: Anchor }
  | { readonly kind: "backReference"; readonly group: number; readonly ignoresCase: boolean }
  | { readonly kind: "grapheme" }
  /** Moves one character towards the start. A look-behind begins with some of these. */
  | { readonly kind: "stepBack" }
  | { readonly kind: "sequence" | "choice"; readonly items: readonly Node[] }
  | { readonly kind: "capture"; readonly group: number; readonly body: Node }
  | { readonly kind: "atomic"; readonly body: Node }
  | Look
  | Repeat;

export interface Look {
  readonly kind: "ahead" | "behind";
  readonly isNegative: boolean;
  readonly body: Node;
}

export interface Repeat {
  readonly kind: "repeat";
  readonly body: Node;
  readonly least: number;
  readonly most: number;
  readonly isLazy: boolean;
}

export interface Pattern {
  readonly root: Node;
  readonly groupCount: number;
  readonly groupNames: ReadonlyMap<string, number>;
  readonly hasBackReferences: boolean;
  /** Whether it has `\G`. */
  readonly followsLastMatch: boolean;
}

/** One character folds to at most so many: `ﬃ` to `ffi`. */
const LONGEST_FOLDING = 3;

/** Bounds on how many characters a node takes. */
export function lengthsOf(node: Node): [least: number, most: number] {
  switch (node.kind) {
    case "set":
      return [1, node.set.joinsCrLf ? 2 : 1];
    case "literal": {
      const { length } = [...node.text];
      return [node.ignoresCase ? Math.ceil(length / LONGEST_FOLDING) : length, length];
    }
    case "backReference":
      return [0, Infinity];
    case "grapheme":
      return [1, Infinity];
    case "stepBack":
      return [1, 1];
    case "sequence":
      return node.items.map(lengthsOf).reduce(
        ([least, most], item) => [least + item[0], most + item[1]],
        [0, 0],
      );
    case "choice":
      return node.items.map(lengthsOf).reduce((
        [least, most],
        item,
      ) => [Math.min(least, item[0]), Math.max(most, item[1])]);
    case "capture":
    case "atomic":
      return lengthsOf(node.body);
    case "repeat": {
      const [least, most] = lengthsOf(node.body);
      return [least * node.least, most === 0 || node.most === 0 ? 0 : most * node.most];
    }
    default:
      return [0, 0];
  }
}
