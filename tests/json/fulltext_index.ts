import { runToEnd } from "../../src/base/task.ts";
import { searchFullText } from "../../src/functions/fulltext/mod.ts";
import { countTokens, parserOf } from "../../src/values/fulltext/parsers.ts";
import { getCollation } from "../../src/values/text/mod.ts";

/** Searches rows held in memory, and lists the matches as `row:relevance`, counting from 1. */
export function search(rows, query, mode, collation = "utf8mb4_general_ci") {
  const entries = rows
    .flatMap((texts, row) =>
      [...countTokens(texts, parserOf({}), getCollation(collation))].map((entry) => [...entry, row])
    )
    .sort(([left], [right]) => left < right ? -1 : left > right ? 1 : 0);
  const index = {
    hold() {},
    parser: parserOf({}),
    rowCount: rows.length,
    postings: (wanted, asPrefix) =>
      entries
        .filter(([key]) => asPrefix ? key.startsWith(wanted) : key === wanted)
        .map(([, count, row]) => [String(row), count]),
    textsOf: (rowKey) => rows[rowKey],
  };
  return [...runToEnd(searchFullText(query, mode, collation, index))]
    .sort(([left], [right]) => left - right)
    .map(([rowKey, relevance]) => `${Number(rowKey) + 1}:${relevance.toFixed(4)}`)
    .join(" ");
}
