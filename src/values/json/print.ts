/** Writes trees as text. What `printJson` writes is the stored form, so it must never change. */
import { noteAllocation } from "../../base/heap.ts";
import { ER_JSON_DOCUMENT_TOO_DEEP } from "../../errors/json.ts";
import { isContainer, type JsonNode, JsonNumber, MAX_JSON_DEPTH, sortedMembers } from "./node.ts";

export function quoteJsonString(text: string): string {
  noteAllocation(text.length);
  return JSON.stringify(text.toWellFormed());
}

/** The normalised text of a tree that stands inside `depth` containers. */
export function printJson(node: JsonNode, depth = 0): string {
  if (typeof node === "string") return quoteJsonString(node);
  if (node instanceof JsonNumber) return node.text;
  if (!isContainer(node)) return String(node);
  if (depth >= MAX_JSON_DEPTH) throw ER_JSON_DOCUMENT_TOO_DEEP();
  const isArray = Array.isArray(node);
  const inside = isArray
    ? node.map((element: JsonNode) => printJson(element, depth + 1)).join(", ")
    : sortedMembers(node)
      .map(([key, member]) => `${quoteJsonString(key)}: ${printJson(member, depth + 1)}`)
      .join(", ");
  noteAllocation(inside.length);
  return isArray ? `[${inside}]` : `{${inside}}`;
}

/** One member or element to a line, indented by two spaces. */
export function printJsonPretty(node: JsonNode, indent = ""): string {
  if (!isContainer(node)) return printJson(node);
  const inner = `${indent}  `;
  noteAllocation(inner.length * (Array.isArray(node) ? node.length : node.size));
  const lines = Array.isArray(node)
    ? node.map((element: JsonNode) => inner + printJsonPretty(element, inner))
    : sortedMembers(node).map(([key, member]) =>
      `${inner}${quoteJsonString(key)}: ${printJsonPretty(member, inner)}`
    );
  const [open, close] = Array.isArray(node) ? "[]" : "{}";
  return lines.length === 0 ? open + close : `${open}\n${lines.join(",\n")}\n${indent}${close}`;
}
