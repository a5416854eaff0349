/** CACHE INDEX and LOAD INDEX INTO CACHE. */
import { ER_UNKNOWN_KEY_CACHE } from "../../../errors/statements.ts";
import type { ObjectName } from "../../tree/query.ts";
import type { MaintainTables } from "../../tree/table.ts";
import { parseName, parseObjectName } from "../names.ts";
import type { Parser } from "../parser.ts";

export function parseCacheIndex(parser: Parser): MaintainTables {
  parser.expectAll("CACHE", "INDEX");
  const tables = parser.list(parseCachedTable);
  parser.expect("IN");
  const name = parseNameOr(parser, "DEFAULT");
  if (name.toLowerCase() !== "default") throw ER_UNKNOWN_KEY_CACHE({ name });
  return { kind: "maintainTables", operation: "assign_to_keycache", tables, options: [] };
}

export function parseLoadIndex(parser: Parser): MaintainTables {
  parser.expectAll("LOAD", "INDEX", "INTO", "CACHE");
  return {
    kind: "maintainTables",
    operation: "preload_keys",
    tables: parser.list(parseCachedTable),
    options: [],
  };
}

/** All pages share one cache, so it does not matter which of the table's parts are named. */
function parseCachedTable(parser: Parser): ObjectName {
  const table = parseObjectName(parser);
  if (parser.accept("PARTITION")) parser.parenthesizedList(() => parseNameOr(parser, "ALL"));
  if (parser.acceptAny("INDEX", "KEY")) {
    parser.parenthesizedOptionalList(() => parseNameOr(parser, "PRIMARY"));
  }
  parser.acceptAll("IGNORE", "LEAVES");
  return table;
}

function parseNameOr(parser: Parser, keyword: string): string {
  return parser.accept(keyword) ? keyword : parseName(parser);
}
