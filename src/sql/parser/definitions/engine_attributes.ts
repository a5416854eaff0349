/** What a table, a column or a key says to its storage engines. */
import { ER_INVALID_JSON_ATTRIBUTE } from "../../../errors/statements.ts";
import { normalizeJson } from "../../../values/json/mod.ts";
import { parseString } from "../literals.ts";
import type { Parser } from "../parser.ts";

/** Empty for none. */
export function normalAttribute(text: string): string {
  return text &&
    normalizeJson(
      text,
      (reason, position) =>
        ER_INVALID_JSON_ATTRIBUTE({ reason, position, text: text.slice(position) }),
    );
}

/** That for the secondary engine is remembered. MySQL's own engines take none. */
export function acceptEngineAttribute(
  parser: Parser,
  owner: { secondaryAttribute?: string },
): boolean {
  const name = parser.acceptAny("ENGINE_ATTRIBUTE", "SECONDARY_ENGINE_ATTRIBUTE");
  if (name === undefined) return false;
  parser.accept("=");
  const text = parseString(parser);
  if (name === "SECONDARY_ENGINE_ATTRIBUTE") {
    owner.secondaryAttribute = normalAttribute(text) || undefined;
  }
  return true;
}
