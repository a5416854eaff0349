/** Table options. There is one engine, so most are only remembered. */
import { getDatabase, sameName } from "../../authorization/object_names.ts";
import { resolveCollation } from "../../catalog/data_types.ts";
import { ER_NOT_SUPPORTED_YET } from "../../errors/general.ts";
import {
  ER_TOO_LONG_TABLE_COMMENT,
  ER_UNKNOWN_STORAGE_ENGINE,
  ER_WARN_USING_OTHER_HANDLER,
} from "../../errors/schema.ts";
import type { SqlError } from "../../errors/sql_error.ts";
import type { TableOptions } from "../../sql/mod.ts";
import { normalAttribute } from "../../sql/parser/definitions/engine_attributes.ts";
import { SqlMode } from "../../values/sql_mode.ts";
import { limitComment } from "./columns.ts";
import type { TableDraft } from "./draft.ts";

const MAX_COMMENT_LENGTH = 2048;
const ENGINE_SPELLINGS = [
  "InnoDB",
  "MyISAM",
  "MEMORY",
  "CSV",
  "ARCHIVE",
  "BLACKHOLE",
  "MRG_MYISAM",
];
const ENGINE_ALIASES = new Map([["HEAP", "MEMORY"], ["INNOBASE", "InnoDB"], [
  "MERGE",
  "MRG_MYISAM",
]]);
const OTHER_ENGINES = ["ISAM", "Aria"];

export function isEngineName(written: string): boolean {
  return ENGINE_ALIASES.has(written.toUpperCase()) ||
    [...ENGINE_SPELLINGS, ...OTHER_ENGINES].some((engine) => sameName(engine, written));
}

/** A name that MySQL does not know either gives InnoDB, with the warnings that it gives. */
function setEngine(draft: TableDraft, written: string): void {
  const { execution, traits, table } = draft;
  const name = ENGINE_ALIASES.get(written.toUpperCase()) ?? written;
  const isLenient = draft.allows("engines of other servers");
  const known = [...ENGINE_SPELLINGS, ...isLenient ? OTHER_ENGINES : []].find((engine) =>
    sameName(engine, name)
  );
  const engine = known ?? "InnoDB";
  if (known === undefined) {
    const unknown = ER_UNKNOWN_STORAGE_ENGINE({ engine: written });
    if (!isLenient && execution.sqlMode & SqlMode.NO_ENGINE_SUBSTITUTION) throw unknown;
    execution.note(unknown, "Warning");
    execution.note(ER_WARN_USING_OTHER_HANDLER({ engine, table: table.name }), "Warning");
  }
  // Naming its own engine again must not cost a BLACKHOLE table of format 1 its rows.
  if (engine === traits.engine) return;
  draft.traits = { ...traits, engine, discardsRows: engine === "BLACKHOLE" || undefined };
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
  return resolveCollation(
    clauses,
    getDatabase(execution, table.database).collation,
    execution.settings,
  );
}

export function setOptions(draft: TableDraft, written: TableOptions): void {
  if (written.engine !== undefined) setEngine(draft, written.engine);
  const { traits } = draft;
  const options = new Map(traits.options);
  let { secondaryAttribute } = traits;
  for (const { name, value } of written.others) {
    if (name === "SECONDARY_ENGINE_ATTRIBUTE") {
      secondaryAttribute = normalAttribute(value) || undefined;
    } else if (sameName(value, "DEFAULT")) options.delete(name);
    else options.set(name, value);
    if (name.endsWith(" DIRECTORY")) {
      draft.execution.note(ER_NOT_SUPPORTED_YET({ feature: name }), "Warning");
    }
  }
  const limit = MAX_COMMENT_LENGTH;
  const tooLong = (): SqlError => ER_TOO_LONG_TABLE_COMMENT({ name: draft.table.name, limit });
  draft.traits = {
    ...traits,
    collation: collationNamed(draft, written),
    comment: limitComment(draft.execution, written.comment ?? traits.comment, limit, tooLong),
    options: [...options],
    secondaryAttribute,
  };
}
