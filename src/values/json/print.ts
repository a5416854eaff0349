/** Writes trees as text. What `printJson` writes is the stored form, so it must never change. */
import { ER_JSON_DOCUMENT_TOO_DEEP } from "../../errors/json.ts";
import { isContainer, type JsonNode, JsonNumber, MAX_JSON_DEPTH, sortedMembers } from "./node.ts";

export function quoteJsonString(text: string): string {
  return JSON.stringify(text.toWellFormed());
}

/** The normalised text of a tree that stands inside `depth` containers. */
export function printJson(node: JsonNode, depth = 0): string {
  if (typeof node === "string") return quoteJsonString(node);
  if (node instanceof JsonNumber) return node.text;
  if (!isContainer(node)) return String(node);
  if (depth >= MAX_JSON_DEPTH) throw ER_JSON_DOCUMENT_TOO_DEEP();
  if (Array.isArray(node)) {
    return `[${node.map((element: JsonNode) => printJson(element, depth + 1)).join(", ")}]`;
  }
  const members = sortedMembers(node).map(([key, member]) =>
    `${quoteJsonString(key)}: ${printJson(member, depth + 1)}`
  );
  return `{${members.join(", ")}}`;
}

/** One member or element to a line, indented by two spaces. */
export function printJsonPretty(node: JsonNode, indent = ""): string {
  if (!isContainer(node)) return printJson(node);
  const inner = `${indent}  `;
  const lines = Array.isArray(node)
    ? node.map((element: JsonNode) => inner + printJsonPretty(element, inner))
    : sortedMembers(node).map(([key, member]) =>
      `${inner}${quoteJsonString(key)}: ${printJsonPretty(member, inner)}`
    );
  const [open, close] = Array.isArray(node) ? "[]" : "{}";
  return lines.length === 0 ? open + close : `${open}\n${lines.join(",\n")}\n${indent}${close}`;
}
