/** What an ALTER TABLE comes to: the new definition, and the work that the rows need. */
import { assertExists } from "@std/assert";
import { isSameObject, type QualifiedName } from "../../authorization/object_names.ts";
import type { ForeignKeyDefinition } from "../../catalog/definitions.ts";
import type { Redefinition } from "../../catalog/redefinitions.ts";
import type { Reference } from "../../catalog/references.ts";
import type { Table } from "../../catalog/table.ts";
import { type Index, TableShape } from "../../catalog/table_shape.ts";
import type { AlterTable, KeyPart } from "../../sql/mod.ts";
import { largestValue, valueAfter } from "../../table/auto_increment.ts";
import { LAST_ROW_VERSION } from "../../values/encoding/row_versions.ts";
import { toExact } from "../../values/exact.ts";
import { getCollation } from "../../values/text/mod.ts";
import type { Exact } from "../../values/types.ts";
import { keepsContent } from "../bulk/row_conversion.ts";
import { openCursor } from "../bulk/scan.ts";
import type { DraftColumn, TableDraft } from "../definition/draft.ts";
import { readsOtherColumns } from "../definition/expressions.ts";
import { finishDraft } from "../definition/finish.ts";
import { followParentColumns, keepParentSound } from "../definition/foreign_keys.ts";
import { childrenOf } from "../locking.ts";
import { changesPlacement } from "../partitions/settle.ts";
import { followMoves, type Move, redefinitionOf } from "../rename_table.ts";
import { keepsLayout, rowVersionsAfter } from "./row_history.ts";

/** From here on a change of layout rebuilds the table, unless it is asked not to. */
const MANY_ROW_VERSIONS = 64;

export class Alteration {
  /** The table as it will be, under `target`. */
  readonly shape: TableShape;
  readonly moves: readonly Move[];
  /** Of ORDER BY, which a table with a primary key has no use for. */
  readonly order: readonly KeyPart[] | undefined;
  readonly newIndexes: readonly Index[];
  readonly droppedTrees: readonly number[];
  /** Those that the rows must be tested against. */
  readonly newForeignKeys: readonly ForeignKeyDefinition[];
  readonly hasNewChecks: boolean;
  /** Whether the rows can stay in their file as they are. */
  readonly keepsRows: boolean;
  /** Whether each row keeps its key in tree 0. A copy computes generated columns anew. */
  readonly keepsRowKeys: boolean;
  /** Whether a table without a primary key keeps the numbers of its rows. */
  readonly keepsRowNumbers: boolean;
  /** Whether PARTITION BY or REMOVE PARTITIONING takes effect. */
  readonly repartitions: boolean;
  private readonly wantedCounter: Exact | undefined;

  constructor(
    readonly table: Table,
    readonly target: QualifiedName,
    readonly draft: TableDraft,
    readonly statement: AlterTable,
  ) {
    const { actions, algorithm } = statement;
    this.moves = [{ from: table, to: target }];
    const { definition } = followMoves(table, finishDraft(draft), this.moves);
    const shape = this.shape = new TableShape(definition, target.database);
    const order = actions.findLast((action) => action.kind === "orderBy")?.parts;
    this.order = shape.primaryKey === undefined ? order : undefined;
    const isIn = ({ secondaryIndexes }: TableShape, { tree }: Index): boolean =>
      secondaryIndexes.some((index) => index.tree === tree);
    this.newIndexes = shape.secondaryIndexes.filter((index) => !isIn(table, index));
    this.droppedTrees = table.secondaryIndexes.filter((index) => !isIn(shape, index))
      .map((index) => index.tree);
    const { foreignKeyChecks } = draft.execution.settings;
    this.newForeignKeys = definition.foreignKeys.filter((_key, at) =>
      foreignKeyChecks && draft.foreignKeys[at].isNew
    );
    this.hasNewChecks = draft.checks.some((check) => check.isNew && check.definition.enforced);
    const options = actions.flatMap((action) =>
      action.kind === "setOptions" ? [action.options] : []
    );
    const counter = options.findLast((option) => option.autoIncrement !== undefined)?.autoIncrement;
    this.wantedCounter = counter === undefined ? undefined : toExact(counter || 1n);
    this.repartitions = definition.partitioning !== table.definition.partitioning;
    const keepsOrder = this.keepsPrimaryKey && this.order === undefined;
    this.keepsRowNumbers = keepsOrder && shape.primaryKey === undefined;
    // A copy also finds each row's partition anew.
    this.keepsRowKeys = keepsOrder && !table.partitioning && !shape.partitioning &&
      !shape.primaryKey?.columns.some((at) => shape.columns[at].generated);

    // Naming the engine that a table has is the customary way to ask for a rebuild.
    const isForced = this.repartitions || changesPlacement(table, shape, draft) ||
      algorithm === "copy" || actions.some((action) => action.kind === "force") ||
      (options.some((option) => option.engine) && definition.engine === table.definition.engine);
    this.keepsRows = !isForced && !this.changesDiscarding && !table.isTemporary && this.canKeepRows;
    const rowVersions = this.keepsRows ? rowVersionsAfter(table, draft) : undefined;
    if (rowVersions !== undefined) {
      this.shape = new TableShape({ ...definition, rowVersions }, target.database);
    }
  }

  private get canKeepRows(): boolean {
    const { table, draft, statement } = this;
    const mayLoseRows = statement.ignore &&
      (this.hasNewChecks || this.newIndexes.some((index) => index.isUnique));
    const limit = this.refusesRebuild ? LAST_ROW_VERSION : MANY_ROW_VERSIONS;
    const hasVersionLeft = table.layout.version < limit || keepsLayout(table, draft);
    const isPossible = !mayLoseRows && this.order === undefined && this.keepsPrimaryKey &&
      hasVersionLeft && draft.columns.every((column, at) => this.suitsOldRows(column, at));
    if (!isPossible || !this.changesTrees) return isPossible;
    // A revision of the trees commits by itself, so it cannot be one step with other changes.
    const children = childrenOf(draft.execution.instance.catalog, table);
    return isSameObject(table, this.target) && this.followInChildren(children).length === 0;
  }

  /** Whether the table becomes a BLACKHOLE, or stops being one. */
  get changesDiscarding(): boolean {
    return this.draft.traits.discardsRows !== this.table.definition.discardsRows;
  }

  private get refusesRebuild(): boolean {
    return this.statement.algorithm === "instant" || this.statement.algorithm === "nocopy";
  }

  /** Whether a column's values can be had from the rows as they lie, with its index entries. */
  private suitsOldRows(column: DraftColumn, at: number): boolean {
    const { source, definition, definition: { generated, type } } = column;
    const isIndexed = this.shape.indexes.some((index) => index.columns.includes(at));
    // An index can be checked without a server, so its columns must all be stored.
    const canBeUnstored = generated !== undefined && !generated.stored && !isIndexed;
    if (source === undefined) {
      if (generated !== undefined) return canBeUnstored && this.refusesRebuild;
      return !definition.autoIncrement && definition.default?.kind !== "expression";
    }
    const before = this.table.columns[source];
    if (this.table.unstoredColumns.includes(source) && !canBeUnstored) return false;
    return !this.isRecomputed(column) && this.keepsValuesOf(column) &&
      (before.type.nullable === type.nullable || (type.nullable && !isIndexed));
  }

  /** Another collation of the same character set matters only to keys and expressions. */
  keepsValuesOf(column: DraftColumn): boolean {
    const { source, definition, definition: { type: { collation } } } = column;
    if (source === undefined) return true;
    const { table, shape, draft } = this;
    const before = table.columns[source];
    if (before.type.collation === collation) return keepsContent(before, definition);
    const isCompared = shape.definition.checks.length > 0 ||
      shape.columns.some(({ generated }) => generated) ||
      shape.indexes.some((index) => index.columns.includes(draft.columns.indexOf(column)));
    return !isCompared &&
      getCollation(before.type.collation).charset === getCollation(collation).charset &&
      keepsContent({ ...before, type: { ...before.type, collation } }, definition);
  }

  /** Whether a column that the table had is now generated, and not just as before. */
  isRecomputed({ source, isDeclared, definition: { generated } }: DraftColumn): boolean {
    if (source === undefined || !isDeclared || generated === undefined) return false;
    return generated.sql !== this.table.columns[source].generated?.sql ||
      readsOtherColumns(this.draft, generated.sql);
  }

  private get keepsPrimaryKey(): boolean {
    const before = this.table.primaryKey?.definition.parts ?? [];
    const after = this.shape.primaryKey?.definition.parts ?? [];
    return before.length === after.length && after.every((part, at) => {
      const { column: position, prefixLength, descending } = before[at];
      const column = this.draft.columns[part.column];
      return column.source === position && !this.isRecomputed(column) &&
        keepsContent(this.table.columns[position], column.definition) &&
        part.prefixLength === prefixLength && part.descending === descending;
    });
  }

  /** Whether it is more than instant. */
  get readsRows(): boolean {
    return !this.keepsRows || this.hasNewChecks ||
      this.newIndexes.length + this.newForeignKeys.length > 0;
  }

  get changesRows(): boolean {
    return !this.keepsRows || !keepsLayout(this.table, this.draft);
  }

  /** Whether a column becomes AUTO_INCREMENT. */
  get numbersRows(): boolean {
    const { shape: { autoIncrementColumn: at }, draft, table } = this;
    return at >= 0 && draft.columns[at].source !== table.autoIncrementColumn;
  }

  /** Checks that the table still serves its children, whose keys follow its names. */
  followInChildren(references: readonly Reference[]): Redefinition[] {
    const { draft, shape, moves } = this;
    const children = new Set(references.map((reference) => reference.child));
    return [...children].flatMap((child) => {
      const foreignKeys = child.definition.foreignKeys.map((before) => {
        if (!references.some((reference) => reference.foreignKey === before)) return before;
        const parentColumns = followParentColumns(
          draft,
          before.name,
          before.parentColumns,
          child.name,
        );
        const after = { ...before, parentColumns };
        const columns = before.columns.map((name) => child.columns[child.findColumn(name)]);
        keepParentSound(draft, after, columns, shape);
        return after;
      });
      return redefinitionOf(child, followMoves(child, { ...child.definition, foreignKeys }, moves));
    });
  }

  /** Whether anything in the file changes besides the definition. */
  get changesTrees(): boolean {
    return this.newIndexes.length > 0 || this.droppedTrees.length > 0 ||
      this.wantedCounter !== undefined;
  }

  /** Where the counter starts. A copy moves it past the values that it meets. */
  get nextAutoIncrement(): Exact {
    const { table, shape, wantedCounter, draft } = this;
    if (shape.autoIncrementColumn < 0 || this.numbersRows) return wantedCounter ?? 1;
    if (wantedCounter === undefined) return table.store.nextAutoIncrement;
    const index = table.findIndexOn([table.autoIncrementColumn]);
    assertExists(index, "An AUTO_INCREMENT column leads an index");
    const entries = openCursor(draft.execution, table, index.tree);
    try {
      const largest = largestValue(table, index, entries);
      return largest === null || largest < wantedCounter ? wantedCounter : valueAfter(largest);
    } finally {
      entries.close();
    }
  }
}
