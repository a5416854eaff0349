/** Table options. There is one engine, so most are only remembered. */
import { getDatabase, sameName } from "../../authorization/object_names.ts";
import { resolveCollation } from "../../catalog/data_types.ts";
import { ER_TOO_LONG_TABLE_COMMENT } from "../../errors/schema.ts";
import type { SqlError } from "../../errors/sql_error.ts";
import type { TableOptions } from "../../sql/mod.ts";
import { limitComment } from "./columns.ts";
import type { TableDraft } from "./draft.ts";

const MAX_COMMENT_LENGTH = 2048;
const ENGINE_SPELLINGS = [
  "InnoDB",
  "MyISAM",
  "MEMORY",
  "ISAM",
  "CSV",
  "ARCHIVE",
  "BLACKHOLE",
  "MRG_MYISAM",
  "Aria",
];

export function engineNamed(written: string): string {
  const name = sameName(written, "HEAP") ? "MEMORY" : written;
  return ENGINE_SPELLINGS.find((engine) => sameName(engine, name)) ?? name;
}

/** DEFAULT stands for the database's collation. */
export function collationNamed(
  draft: TableDraft,
  clauses: { readonly charset?: string; readonly collation?: string },
): string {
  if (clauses.charset === undefined && clauses.collation === undefined) {
    return draft.traits.collation;
  }
  const { execution, table } = draft;
  return resolveCollation(clauses, getDatabase(execution, table.database).collation, execution.settings);
}

export function setOptions(draft: TableDraft, written: TableOptions): void {
  const { traits } = draft;
  const options = new Map(traits.options);
  for (const { name, value } of written.others) {
    if (sameName(value, "DEFAULT")) options.delete(name);
    else options.set(name, value);
  }
  const limit = MAX_COMMENT_LENGTH;
  const tooLong = (): SqlError => ER_TOO_LONG_TABLE_COMMENT({ name: draft.table.name, limit });
  draft.traits = {
    ...traits,
    collation: collationNamed(draft, written),
    engine: written.engine === undefined ? traits.engine : engineNamed(written.engine),
    comment: limitComment(draft.execution, written.comment ?? traits.comment, limit, tooLong),
    options: [...options],
  };
}
