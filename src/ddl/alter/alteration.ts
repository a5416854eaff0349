/** What an ALTER TABLE comes to: the new definition, and the work that the rows need. */
import { assertExists } from "@std/assert";
import type { QualifiedName } from "../../authorization/object_names.ts";
import type { ForeignKeyDefinition } from "../../catalog/definitions.ts";
import type { Table } from "../../catalog/table.ts";
import { type Index, TableShape } from "../../catalog/table_shape.ts";
import type { AlterTable, KeyPart } from "../../sql/mod.ts";
import { largestValue, valueAfter } from "../../table/auto_increment.ts";
import { toExact } from "../../values/exact.ts";
import type { Exact } from "../../values/types.ts";
import { keepsContent } from "../bulk/row_conversion.ts";
import { openCursor } from "../bulk/scan.ts";
import type { DraftColumn, TableDraft } from "../definition/draft.ts";
import { finishDraft } from "../definition/finish.ts";
import { followMoves, type Move } from "../rename_table.ts";

export class Alteration {
  /** The table as it will be, under `target`. */
  readonly shape: TableShape;
  readonly moves: readonly Move[];
  readonly ignore: boolean;
  /** Of ORDER BY, which a table with a primary key has no use for. */
  readonly order: readonly KeyPart[] | undefined;
  readonly newIndexes: readonly Index[];
  readonly droppedTrees: readonly number[];
  /** Those that the rows must be tested against. */
  readonly newForeignKeys: readonly ForeignKeyDefinition[];
  readonly hasNewChecks: boolean;
  private readonly isForced: boolean;
  private readonly wantedCounter: Exact | undefined;

  constructor(
    readonly table: Table,
    readonly target: QualifiedName,
    readonly draft: TableDraft,
    { actions, ignore }: Pick<AlterTable, "actions" | "ignore">,
  ) {
    this.moves = [{ from: table, to: target }];
    const { definition } = followMoves(table, finishDraft(draft), this.moves);
    this.shape = new TableShape(definition, target.database);
    this.ignore = ignore;
    const order = actions.findLast((action) => action.kind === "orderBy")?.parts;
    this.order = this.shape.primaryKey === undefined ? order : undefined;
    const isIn = (shape: TableShape, { tree }: Index): boolean =>
      shape.secondaryIndexes.some((index) => index.tree === tree);
    this.newIndexes = this.shape.secondaryIndexes.filter((index) => !isIn(table, index));
    this.droppedTrees = table.secondaryIndexes.filter((index) => !isIn(this.shape, index))
      .map((index) => index.tree);
    const { foreignKeyChecks } = draft.execution.settings;
    this.newForeignKeys = definition.foreignKeys.filter((_key, at) =>
      foreignKeyChecks && draft.foreignKeys[at].isNew
    );
    this.hasNewChecks = draft.checks.some((check) => check.isNew && check.definition.enforced);
    const options = actions.flatMap((action) =>
      action.kind === "setOptions" ? [action.options] : []
    );
    // Naming the engine that a table has is the customary way to ask for a rebuild.
    this.isForced = actions.some((action) => action.kind === "force") ||
      (options.some((option) => option.engine) && definition.engine === table.definition.engine);
    const counter = options.findLast((option) => option.autoIncrement !== undefined)?.autoIncrement;
    this.wantedCounter = counter === undefined ? undefined : toExact(counter || 1n);
  }

  /** Whether the column holds just what it held. */
  private isUntouched({ definition, source, isDeclared }: DraftColumn): boolean {
    if (source === undefined) return false;
    const before = this.table.columns[source];
    const isRecomputed = isDeclared && definition.generated !== undefined;
    return !isRecomputed && keepsContent(before, definition) &&
      before.type.nullable === definition.type.nullable;
  }

  /** Whether a copy meets the rows in their new order. It computes generated columns anew. */
  get keepsRowOrder(): boolean {
    const { primaryKey, columns } = this.shape;
    return this.keepsPrimaryKey && !primaryKey?.columns.some((at) => columns[at].generated);
  }

  private get keepsPrimaryKey(): boolean {
    const before = this.table.primaryKey?.definition.parts ?? [];
    const after = this.shape.primaryKey?.definition.parts ?? [];
    return before.length === after.length && after.every((part, at) => {
      const column = this.draft.columns[part.column];
      return column.source === before[at].column && this.isUntouched(column) &&
        part.prefixLength === before[at].prefixLength && part.descending === before[at].descending;
    });
  }

  /** Whether the rows can stay in their file as they are. */
  get keepsRows(): boolean {
    const { table, shape, draft: { columns } } = this;
    const mayLoseRows = this.ignore &&
      (this.hasNewChecks || this.newIndexes.some((index) => index.isUnique));
    return !this.isForced && !mayLoseRows && this.order === undefined && this.keepsPrimaryKey &&
      columns.length === table.columns.length && shape.layout.endWidth === table.layout.endWidth &&
      columns.every((column, at) => column.source === at && this.isUntouched(column));
  }

  /** Whether anything in the file changes besides the definition. */
  get changesTrees(): boolean {
    return this.newIndexes.length > 0 || this.droppedTrees.length > 0 ||
      this.wantedCounter !== undefined;
  }

  /** Where the counter starts. A copy moves it past the values that it meets. */
  get nextAutoIncrement(): Exact {
    const { table, shape, wantedCounter, draft } = this;
    const keepsColumn =
      draft.columns[shape.autoIncrementColumn]?.source === table.autoIncrementColumn;
    if (!keepsColumn) return wantedCounter ?? 1;
    if (wantedCounter === undefined) return table.store.nextAutoIncrement;
    const index = table.findIndexOn([table.autoIncrementColumn]);
    assertExists(index, "An AUTO_INCREMENT column leads an index");
    const entries = openCursor(draft.execution, table, index.tree);
    try {
      const largest = largestValue(index, entries);
      return largest === null || largest < wantedCounter ? wantedCounter : valueAfter(largest);
    } finally {
      entries.close();
    }
  }
}
