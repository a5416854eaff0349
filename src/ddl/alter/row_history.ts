/** Keeps the rows that a table already has readable under its new columns. */
import type { TableShape } from "../../catalog/table_shape.ts";
import { RowLayout, storedColumnOf } from "../../values/encoding/row_layout.ts";
import { constantSource, type RowVersion } from "../../values/encoding/row_versions.ts";
import { addedValue } from "../bulk/row_conversion.ts";
import type { TableDraft } from "../definition/draft.ts";

/** Whether a row that was written for the table is, as it lies, a row of the draft. */
export function keepsLayout({ layout }: TableShape, { columns }: TableDraft): boolean {
  const after = new RowLayout(columns.map(({ definition }) => storedColumnOf(definition.type)));
  return columns.length === layout.columns.length && after.endWidth === layout.endWidth &&
    columns.every(({ source }, at) =>
      source === at && after.columns[at].nullable === layout.columns[at].nullable
    );
}

/** The table's earlier versions, with its current one among them if the layout changes. */
export function rowVersionsAfter(table: TableShape, draft: TableDraft): RowVersion[] | undefined {
  const { layout, versions: { earlier, areSeveral } } = table;
  if (keepsLayout(table, draft)) return areSeveral ? [...earlier] : undefined;
  const current = { columns: layout.columns, sources: layout.fields.map((_, at) => at) };
  return [...earlier, current].map(({ columns, sources }: RowVersion) => ({
    columns,
    sources: draft.columns.map(({ source, definition }) => {
      if (source !== undefined) return sources[source];
      return definition.generated ? null : constantSource(addedValue(draft.execution, definition));
    }),
  }));
}
