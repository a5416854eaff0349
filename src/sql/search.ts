/** Searching and rewriting syntax trees, whose nodes are plain data with a `kind`. */
import { mapFields } from "./children.ts";
import type { ColumnReference } from "./tree/expression.ts";

/** The nodes of these kinds, at any depth. */
export function findNodes<Node extends { kind: string }>(
  tree: unknown,
  ...kinds: Node["kind"][]
): Node[] {
  const found: Node[] = [];
  const visit = (node: unknown): void => {
    if (typeof node !== "object" || node === null) return;
    if (Array.isArray(node)) return node.forEach(visit);
    const fields = node as Record<string, unknown>;
    if (kinds.includes(fields.kind as string)) found.push(node as Node);
    for (const key in fields) visit(fields[key]);
  };
  visit(tree);
  return found;
}

export function hasVariables(tree: unknown): boolean {
  return findNodes(tree, "userVariable", "systemVariable", "assignment", "placeholder").length > 0;
}

/** A copy in which each reference to a column is what `replace` makes of it. */
export function replaceColumns<Tree>(
  tree: Tree,
  replace: (column: ColumnReference) => ColumnReference,
): Tree {
  const copy = (node: unknown): unknown => {
    if (typeof node !== "object" || node === null) return node;
    if (Array.isArray(node)) return node.map(copy);
    if ("kind" in node && node.kind === "column") return replace(node as ColumnReference);
    return mapFields(node, copy);
  };
  return copy(tree) as Tree;
}
