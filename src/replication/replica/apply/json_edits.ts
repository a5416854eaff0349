/** Under `binlog_row_value_options = PARTIAL_JSON`, a document's new value is a list of edits. */
import { findNode } from "../../../functions/json/navigation.ts";
import { parseDefinitePath } from "../../../functions/json/path.ts";
import type { JsonNode } from "../../../values/json/node.ts";
import { parseDocument } from "../../../values/json/parse.ts";
import { printJson } from "../../../values/json/print.ts";
import type { JsonEdit } from "../../format/decode/rows.ts";

/** Undefined if an edit does not fit the document. */
export function applyEdits(document: string, edits: readonly JsonEdit[]): string | undefined {
  const root = parseDocument(document);
  return edits.every((edit) => applyEdit(root, edit)) ? printJson(root) : undefined;
}

function applyEdit(root: JsonNode, { operation, path, value }: JsonEdit): boolean {
  const legs = parseDefinitePath(path);
  const leg = legs.at(-1);
  const parent = findNode(root, legs.slice(0, -1));
  if (leg?.kind === "member" && parent instanceof Map) {
    if (parent.has(leg.key) === (operation === "insert")) return false;
    if (operation === "remove") parent.delete(leg.key);
    else parent.set(leg.key, value);
    return true;
  }
  if (leg?.kind !== "element" || !Array.isArray(parent)) return false;
  const index = leg.index < 0 ? parent.length + leg.index : leg.index;
  if (operation === "insert") parent.splice(Math.max(index, 0), 0, value);
  else if (index < 0 || index >= parent.length) return false;
  else if (operation === "remove") parent.splice(index, 1);
  else parent[index] = value;
  return true;
}
