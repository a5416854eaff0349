/** MATCH … AGAINST, apart from how its index is stored. */
import type { Task } from "../../base/task.ts";
import { getCollation } from "../../values/text/mod.ts";
import { parseBooleanQuery, parseNaturalQuery } from "./query.ts";
import { type FullTextIndex, type Matches, Search } from "./search.ts";

export type { FullTextIndex, Matches };

/** The matching rows. With `<` and `~`, a relevance may be below zero. */
export function* searchFullText(
  query: string,
  mode: "natural" | "boolean" | "expansion",
  collation: string,
  index: FullTextIndex,
): Task<Matches> {
  const search = new Search(index, getCollation(collation));
  const terms = mode === "boolean"
    ? parseBooleanQuery(query, index.parser)
    : parseNaturalQuery(query, index.parser);
  const matches = yield* search.group(terms);
  return mode === "expansion" ? yield* search.expand(matches, terms) : matches;
}
