/** NEW and OLD. Each column that a trigger names has a slot in its frame. */
import type { TriggerDefinition } from "../../catalog/definitions.ts";
import type { Table } from "../../catalog/table.ts";
import { ER_NON_DEFAULT_VALUE_FOR_GENERATED_COLUMN } from "../../errors/changes.ts";
import {
  ER_TRG_CANT_CHANGE_NEW_ROW,
  ER_TRG_CANT_CHANGE_OLD_ROW,
  ER_TRG_NO_SUCH_ROW_IN_TRG,
} from "../../errors/programs.ts";
import { ER_BAD_FIELD_ERROR } from "../../errors/queries.ts";
import type { ColumnReference } from "../../sql/mod.ts";
import { nullable } from "../../values/types.ts";
import { Variable } from "./variable.ts";

type RowName = "NEW" | "OLD";

export interface RowField {
  readonly row: RowName;
  readonly column: number;
  readonly variable: Variable;
}

function rowOf({ database, table }: ColumnReference): RowName | undefined {
  const row = table?.toUpperCase();
  return database === undefined && (row === "NEW" || row === "OLD") ? row : undefined;
}

export class TriggerRows {
  readonly fields: RowField[] = [];
  /** The definer needs SELECT on each column that it reads, and UPDATE on each that it sets. */
  readonly needs: { readonly command: "SELECT" | "UPDATE"; readonly column: string }[] = [];

  constructor(
    private readonly table: Table,
    private readonly trigger: Pick<TriggerDefinition, "timing" | "event">,
  ) {}

  find(name: ColumnReference): Variable | undefined {
    const [row, position] = [rowOf(name), this.positionOf(name)];
    return this.fields.find((field) => field.row === row && field.column === position)?.variable;
  }

  /** Checks a name in the body, which may be one of another table. */
  noteUse(name: ColumnReference, changes: boolean, takeSlot: () => number): void {
    const row = rowOf(name);
    if (row === undefined) return;
    const { timing, event } = this.trigger;
    if (changes && row === "OLD") throw ER_TRG_CANT_CHANGE_OLD_ROW();
    if (event === (row === "NEW" ? "DELETE" : "INSERT")) {
      throw ER_TRG_NO_SUCH_ROW_IN_TRG({ row, event });
    }
    if (changes && timing === "AFTER") throw ER_TRG_CANT_CHANGE_NEW_ROW();
    const position = this.positionOf(name);
    if (position < 0) throw ER_BAD_FIELD_ERROR({ column: name.name, clause: row });
    const column = this.table.columns[position];
    if (changes && column.generated !== undefined) {
      throw ER_NON_DEFAULT_VALUE_FOR_GENERATED_COLUMN({
        column: column.name,
        table: this.table.name,
      });
    }
    const command = changes ? "UPDATE" : "SELECT";
    const isNoted = this.needs.some((need) =>
      need.command === command && need.column === column.name
    );
    if (!isNoted) this.needs.push({ command, column: column.name });
    if (this.find(name) !== undefined) return;
    const isWritable = row === "NEW" && timing === "BEFORE";
    const definition = { ...column, type: nullable(column.type) };
    const variable = new Variable(takeSlot(), definition, isWritable ? position : undefined);
    this.fields.push({ row, column: position, variable });
  }

  private positionOf({ name }: ColumnReference): number {
    const wanted = name.toLowerCase();
    return this.table.columns.findIndex((column) => column.name.toLowerCase() === wanted);
  }
}
