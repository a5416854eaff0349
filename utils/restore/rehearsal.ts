/** Reads a dump without running it, to find its faults while nothing has been dropped yet. */
import { findCharset } from "../../src/values/text/mod.ts";
import { mayChangeCharset } from "../client/client_charset.ts";
import { InputFile } from "../client/input_file.ts";
import { databasesNamedBy } from "./database_names.ts";
import type { DatabaseLines } from "./redirection.ts";
import { DumpStatements } from "./statements.ts";

const CHANGES_ESCAPES = /^(?:\/\*M?!\d*\s*)?SET\b[^]*NO_BACKSLASH_ESCAPES/i;

/**
 * Throws what reading the dump would. Returns nothing if it cannot tell: for a pipe, a dump of more
 * than `limit` characters, or one whose quoting only the server can follow.
 */
export async function rehearse(
  original: InputFile,
  limit: number,
): Promise<DatabaseLines | undefined> {
  if (original.size === undefined || original.size > limit) return undefined;
  using file = new InputFile(original.path, original.namedEncoding);
  const named = new Map<string, number>();
  let length = 0;
  for await (const batch of new DumpStatements(file).batches()) {
    for (const { sql, line } of batch) {
      if ((length += sql.length) > limit || changesQuoting(sql)) return undefined;
      for (const { name } of databasesNamedBy(sql, 0)) named.set(name, named.get(name) ?? line);
    }
  }
  return named;
}

function changesQuoting(sql: string): boolean {
  if (CHANGES_ESCAPES.test(sql)) return true;
  return mayChangeCharset(sql) && sql.split(/\W+/).some((word) => findCharset(word)?.isPair);
}
