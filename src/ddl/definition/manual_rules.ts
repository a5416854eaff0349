/**
 * The silent changes that older servers made to a table. `sql_mode=MYSQL321` asks for all of them,
 * and `explicit_defaults_for_timestamp=OFF` for those of TIMESTAMP columns.
 *
 * @module
 */
import { zeroDefault } from "./columns.ts";
import {
  type DraftColumn,
  isInternal,
  makeNotNull,
  reviseColumn,
  type TableDraft,
} from "./draft.ts";

const LONGEST_FIXED_STRING = 2;

export const MANUAL_COLLATION = "latin1_swedish_ci";

export function applyOldRules(draft: TableDraft): void {
  if (draft.followsManual) {
    requireKeyColumns(draft);
    if (draft.columns.some((column) => column.isDeclared)) changeStrings(draft.columns);
  }
  if (draft.followsManual || draft.hasImplicitTimestamps) automateTimestamps(draft);
}

function requireKeyColumns(draft: TableDraft): void {
  for (const index of draft.indexes) {
    for (const { column } of index.parts) {
      const isConcerned = index.source === undefined || column.isDeclared;
      if (isConcerned && !isInternal(column)) makeNotNull(column);
    }
  }
}

/** Each takes the current time for NULL, and the first also sets and updates itself. */
function automateTimestamps({ columns, followsManual }: TableDraft): void {
  const timestamps = columns.filter(({ definition }) =>
    definition.type.name === "timestamp" && definition.generated === undefined
  );
  for (const column of timestamps.filter((column) => column.isDeclared)) {
    if (followsManual) makeNotNull(column);
    const { type, default: declared, onUpdateNow } = column.definition;
    if (type.nullable) continue;
    const isPlain = declared === undefined && !onUpdateNow;
    const isAutomatic = column === timestamps[0] && (followsManual || isPlain);
    reviseColumn(column, {
      nullMeansNow: true,
      onUpdateNow: isAutomatic || onUpdateNow,
      default: declared ?? (isAutomatic ? { kind: "now" } : zeroDefault(type)),
    });
  }
}

/** A short VARCHAR becomes a CHAR. Beside any other VARCHAR, a longer CHAR becomes one too. */
function changeStrings(columns: readonly DraftColumn[]): void {
  for (const column of columns) {
    const { type } = column.definition;
    if (!column.isDeclared || type.name !== "varchar") continue;
    if (type.length > LONGEST_FIXED_STRING) reviseColumn(column, { trimsSpaces: true });
    else reviseColumn(column, { type: { ...type, name: "char" } });
  }
  if (!columns.some((column) => column.definition.type.name === "varchar")) return;
  for (const column of columns) {
    const { type } = column.definition;
    if (type.name !== "char" || type.length <= LONGEST_FIXED_STRING) continue;
    reviseColumn(column, { type: { ...type, name: "varchar" }, trimsSpaces: true });
  }
}
