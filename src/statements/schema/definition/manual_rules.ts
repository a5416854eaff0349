/** The silent changes that MySQL 3.21 made to a table, which `sql_mode=MYSQL321` asks for. */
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

export function applyManualRules(draft: TableDraft): void {
  for (const index of draft.indexes) {
    for (const { column } of index.parts) {
      const isConcerned = index.source === undefined || column.isDeclared;
      if (isConcerned && !isInternal(column)) makeNotNull(column);
    }
  }
  const timestamps = draft.columns.filter(({ definition }) =>
    definition.type.name === "timestamp" && definition.generated === undefined
  );
  for (const column of timestamps) {
    if (column.isDeclared) makeAutomatic(column, column === timestamps[0]);
  }
  if (draft.columns.some((column) => column.isDeclared)) changeStrings(draft.columns);
}

function makeAutomatic(column: DraftColumn, isFirst: boolean): void {
  makeNotNull(column);
  const { definition } = column;
  reviseColumn(column, {
    nullMeansNow: true,
    onUpdateNow: isFirst || definition.onUpdateNow,
    default: definition.default ?? (isFirst ? { kind: "now" } : zeroDefault(definition.type)),
  });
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
