/** `sql_generate_invisible_primary_key` and `sql_require_primary_key`. */
import type { TableDefinition } from "../../catalog/definitions.ts";
import {
  GENERATED_KEY_COLUMN,
  hasGeneratedKey,
  isLikeGeneratedKey,
} from "../../catalog/generated_key.ts";
import { ER_NOT_SUPPORTED_YET } from "../../errors/general.ts";
import * as errors from "../../errors/generated_keys.ts";
import { ER_TABLE_WITHOUT_PK } from "../../errors/schema_keys.ts";
import type { Execution } from "../../execution/execution.ts";
import type { TableDraft } from "./draft.ts";
import { PRIMARY } from "./keys.ts";

const DROP_WITHOUT_REPLACEMENT = "existing primary key drop without adding a new primary key. " +
  "In @@sql_generate_invisible_primary_key=ON mode table should have a primary key. " +
  "Please add a new primary key to be able to drop existing primary key.";

/** MySQL generates keys for InnoDB alone. */
function wantsKey(draft: TableDraft): boolean {
  return draft.execution.variables.number("sql_generate_invisible_primary_key") === 1 &&
    draft.traits.engine === "InnoDB" && draft.findIndex(PRIMARY) === undefined;
}

/** For CREATE TABLE. */
export function supplyPrimaryKey(draft: TableDraft, isPartitioned: boolean): void {
  if (!wantsKey(draft)) return;
  if (isPartitioned) {
    throw ER_NOT_SUPPORTED_YET({
      feature: "generating invisible primary key for the partitioned tables",
    });
  }
  if (draft.findColumn(GENERATED_KEY_COLUMN.name)) throw errors.ER_GIPK_COLUMN_EXISTS();
  if (draft.columns.some(({ definition }) => definition.autoIncrement)) {
    throw errors.ER_GIPK_FAILED_AUTOINC_COLUMN_EXISTS();
  }
  const column = { definition: GENERATED_KEY_COLUMN, isDeclared: true };
  draft.columns.unshift(column);
  draft.indexes.push({ name: PRIMARY, parts: [{ column }], traits: { kind: "primary" } });
}

/** For ALTER TABLE: a generated key stays as it is and first, or goes whole. */
export function guardPrimaryKey(draft: TableDraft): void {
  const { original, originalColumns: [column] } = draft;
  if (original.indexes[0]?.kind === "primary" && wantsKey(draft)) {
    throw ER_NOT_SUPPORTED_YET({ feature: DROP_WITHOUT_REPLACEMENT });
  }
  if (!hasGeneratedKey(original) || !draft.columns.includes(column)) return;
  const { definition } = column;
  if (!isLikeGeneratedKey(definition) || definition.default !== undefined) {
    throw errors.ER_GIPK_COLUMN_ALTER_NOT_ALLOWED();
  }
  if (draft.findIndex(PRIMARY)?.source === undefined) throw errors.ER_DROP_PK_COLUMN_TO_DROP_GIPK();
  draft.columns = [column, ...draft.columns.filter((other) => other !== column)];
}

export function requirePrimaryKey(
  { variables }: Execution,
  { indexes }: Pick<TableDefinition, "indexes">,
): void {
  if (indexes[0]?.kind === "primary" || variables.number("sql_require_primary_key") === 0) return;
  throw ER_TABLE_WITHOUT_PK();
}
