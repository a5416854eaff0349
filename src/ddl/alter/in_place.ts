/** Leaves the rows in their file: tests them against new constraints, and builds new indexes. */
import type { Task } from "../../base/task.ts";
import { withOneRowVersion } from "../../catalog/definitions.ts";
import { tablePath } from "../../catalog/file_names.ts";
import type { Redefinition } from "../../catalog/redefinitions.ts";
import { encodeDefinition } from "../../catalog/stored_json.ts";
import { ROW_TREE } from "../../catalog/table_shape.ts";
import { duplicateEntry } from "../../catalog/violations.ts";
import type { Execution } from "../../execution/execution.ts";
import { PlanRun } from "../../query/runtime/plan_run.ts";
import { IndexLoader } from "../../table/index_loader.ts";
import { RowRules } from "../../table/row_rules.ts";
import type { Cursor, FileChange, Moment, TableBuilder } from "../../transaction/mod.ts";
import type { Value } from "../../values/types.ts";
import { ReferenceCheck } from "../bulk/reference_check.ts";
import { addedColumn } from "../bulk/row_conversion.ts";
import { columnReader, fetchRow, scanRows } from "../bulk/scan.ts";
import type { SchemaLocks } from "../locking.ts";
import { redefinitionOf } from "../rename_table.ts";
import type { Alteration } from "./alteration.ts";
import { IndexEditor } from "./index_editor.ts";
import type { Rework, RowObserver } from "./rework.ts";

export class InPlace implements Rework {
  private readonly execution: Execution;
  private readonly references: readonly ReferenceCheck[];
  /** The new shape knows the old layouts, and so reads the rows as they lie. */
  private readonly read: (cursor: Cursor) => Value[];
  private readonly checks: RowRules | undefined;
  private readonly run: PlanRun;
  private readonly revision: TableBuilder;
  private readonly editor: IndexEditor;

  constructor(private readonly alteration: Alteration, private readonly observe: RowObserver) {
    const { table, target, shape, newIndexes, newForeignKeys, hasNewChecks } = alteration;
    const execution = this.execution = alteration.draft.execution;
    this.references = newForeignKeys.map((key) =>
      new ReferenceCheck(execution, target, shape, key)
    );
    const keyed = shape.keyColumnsOf([...newIndexes, ...this.references]);
    this.read = columnReader(execution, shape, hasNewChecks ? undefined : keyed);
    this.checks = hasNewChecks ? RowRules.of(execution, shape) : undefined;
    this.run = new PlanRun(execution);
    this.revision = execution.instance.store.reviseTable(table.store);
    this.editor = new IndexEditor(alteration, this.revision, newIndexes);
  }

  *build(moment: Moment): Task {
    const { execution, references, read, alteration: { table, shape, newIndexes } } = this;
    const openRows = (): Cursor => moment.cursor(table.store, ROW_TREE);
    const indexes = new IndexLoader(execution, newIndexes);
    try {
      yield* scanRows(execution, openRows(), (cursor: Cursor): Task | void => {
        const row = read(cursor);
        indexes.add(row, cursor.readKey());
        for (const reference of references) reference.add(row);
        return this.check(row);
      });
      const duplicate = yield* indexes.writeTo(this.revision);
      if (duplicate !== undefined) {
        const row = fetchRow(shape, openRows(), duplicate.rowKey);
        throw duplicateEntry(table.name, duplicate.index, row, execution);
      }
      for (const reference of references) yield* reference.finish(moment);
    } finally {
      for (const part of [indexes, ...references]) part.discard();
    }
  }

  private check(row: Value[]): Task | undefined {
    return this.checks?.finish(this.run, row, true);
  }

  remove(cursor: Cursor): void {
    const row = this.read(cursor);
    this.editor.remove(row, cursor.readKey());
    this.observe(row);
  }

  add(cursor: Cursor): Task | void {
    const row = this.read(cursor);
    this.editor.add(row, cursor.readKey());
    this.observe(row);
    return this.check(row);
  }

  cursor(tree: number, moment: Moment): Cursor {
    const { table, newIndexes } = this.alteration;
    const isNew = newIndexes.some((index) => index.tree === tree);
    return isNew ? this.revision.cursor(tree) : moment.cursor(table.store, tree);
  }

  *stage(): Task {
    if (this.alteration.changesTrees) yield* this.revision.stage();
  }

  *install(locks: SchemaLocks, ofChildren: readonly Redefinition[]): Task {
    const { alteration, revision, execution, alteration: { table, target, shape, draft } } = this;
    // An added column may have no value that is fit for the rows to take.
    for (const { source, definition } of table.store.rowCount > 0 ? draft.columns : []) {
      if (source === undefined && !definition.generated) addedColumn(execution, definition)([]);
    }
    const definition = table.store.hasNoRowsForAnyone
      ? withOneRowVersion(shape.definition)
      : shape.definition;
    const redefinitions = [...ofChildren];
    if (alteration.changesTrees) {
      for (const tree of alteration.droppedTrees) revision.dropTree(tree);
      revision.nextAutoIncrement = alteration.nextAutoIncrement;
      revision.setDefinition(encodeDefinition(definition));
      yield* locks.catalog.finishRevision(table, revision);
    } else {
      redefinitions.push(...redefinitionOf(table, { ...target, definition }));
    }
    const [from, to] = [table.store.path, tablePath(target.database, target.name)];
    const files: FileChange[] = from === to ? [] : [{ kind: "rename", from, to }];
    if (files.length + redefinitions.length > 0) yield* locks.change({ files, redefinitions });
  }

  discard(): void {
    this.run.close();
    for (const part of [this.revision, ...this.references]) part.discard();
  }
}
