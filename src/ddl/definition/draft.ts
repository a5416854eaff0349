/**
 * A table's definition while a statement works on it. CREATE TABLE alters an empty draft, so both
 * statements follow the same rules. Keys hold their columns by reference, and so follow them
 * through renaming and reordering.
 *
 * @module
 */
import { assertExists } from "@std/assert";
import { type QualifiedName, sameName } from "../../authorization/object_names.ts";
import {
  type CheckDefinition,
  type ColumnDefinition,
  type ForeignKeyDefinition,
  type IndexDefinition,
  type TableDefinition,
  withOneRowVersion,
} from "../../catalog/definitions.ts";
import { TableShape } from "../../catalog/table_shape.ts";
import { ER_KEY_COLUMN_DOES_NOT_EXITS } from "../../errors/schema_keys.ts";
import type { Execution } from "../../execution/execution.ts";
import type * as Syntax from "../../sql/mod.ts";
import { allows, type Extension } from "../../values/dialect.ts";
import { SqlMode } from "../../values/sql_mode.ts";
import { withNullability } from "../../values/types.ts";

export interface DraftColumn {
  definition: ColumnDefinition;
  /** Its position in the original table, if it comes from there. */
  readonly source?: number;
  /** Whether this statement wrote its definition. */
  isDeclared: boolean;
}

export interface DraftKeyPart {
  column: DraftColumn;
  prefixLength?: number;
  readonly descending?: boolean;
}

export interface DraftIndex {
  /** Absent until a default name is chosen. */
  name: string | undefined;
  parts: DraftKeyPart[];
  traits: Omit<IndexDefinition, "name" | "parts" | "tree">;
  source?: IndexDefinition;
}

export interface DraftForeignKey {
  definition: Omit<ForeignKeyDefinition, "columns">;
  readonly columns: readonly DraftColumn[];
  readonly isNew: boolean;
}

export interface DraftCheck {
  definition: CheckDefinition;
  /** Whether the rows have yet to be tested against it. */
  isNew: boolean;
}

export type TableTraits = Omit<TableDefinition, "columns" | "indexes" | "foreignKeys" | "checks">;

export function emptyDefinition(
  collation: string,
  engine: string,
  createdAt: number,
): TableDefinition {
  const contents = { columns: [], indexes: [], foreignKeys: [], checks: [], triggers: [] };
  return { ...contents, collation, engine, comment: "", options: [], createdAt };
}

export class TableDraft {
  columns: DraftColumn[];
  /** By position in the original table, the dropped ones too. */
  readonly originalColumns: readonly DraftColumn[];
  indexes: DraftIndex[];
  foreignKeys: DraftForeignKey[];
  checks: DraftCheck[];
  traits: TableTraits;
  /** The columns that this statement defines, as it wrote them. */
  readonly written: Syntax.ColumnDefinition[] = [];
  /** Its PARTITION BY, which is read once all else is settled. */
  partitionBy:
    | { readonly clause: Syntax.PartitionBy | undefined; readonly isEngineNamed: boolean }
    | undefined;

  constructor(
    readonly execution: Execution,
    readonly table: QualifiedName,
    readonly original: TableDefinition,
    readonly isTemporary: boolean,
  ) {
    const { columns, indexes, foreignKeys, checks, ...traits } = withOneRowVersion(original);
    this.traits = traits;
    this.columns = columns.map((definition, source) => ({ definition, source, isDeclared: false }));
    this.originalColumns = [...this.columns];
    this.indexes = indexes.map((source) => {
      const { name, parts, tree: _tree, ...traits } = source;
      const draftParts = parts.map((part) => ({ ...part, column: this.columns[part.column] }));
      return { name, parts: draftParts, traits, source };
    });
    this.foreignKeys = foreignKeys.map(({ columns, ...definition }) => ({
      definition,
      columns: columns.map((name) => this.getKeyColumn(name)),
      isNew: false,
    }));
    this.checks = checks.map((definition) => ({ definition, isNew: false }));
  }

  /** Whether the rules of MySQL 3.21 apply where they contradict today's. */
  get followsManual(): boolean {
    return (this.execution.sqlMode & SqlMode.MYSQL321) !== 0;
  }

  allows(extension: Extension): boolean {
    return allows(this.execution.sqlMode, extension);
  }

  /** Whether a TIMESTAMP is, as before MySQL 8, NOT NULL and automatic unless declared otherwise. */
  get hasImplicitTimestamps(): boolean {
    return this.execution.variables.number("explicit_defaults_for_timestamp") === 0;
  }

  findColumn(name: string): DraftColumn | undefined {
    return this.columns.find((column) => sameName(column.definition.name, name));
  }

  getKeyColumn(name: string): DraftColumn {
    const column = this.findColumn(name);
    if (column === undefined || isInternal(column)) {
      throw ER_KEY_COLUMN_DOES_NOT_EXITS({ column: name });
    }
    return column;
  }

  /** The column that had this name before the statement, unless it has been dropped. */
  findByOldName(name: string): DraftColumn | undefined {
    const source = this.original.columns.findIndex((column) => sameName(column.name, name));
    return this.columns.find((column) => column.source === source);
  }

  findIndex(name: string): DraftIndex | undefined {
    return this.indexes.find((index) => sameName(index.name, name));
  }

  findForeignKey(name: string): DraftForeignKey | undefined {
    return this.foreignKeys.find((foreignKey) => sameName(foreignKey.definition.name, name));
  }

  findCheck(name: string): DraftCheck | undefined {
    return this.checks.find((check) => sameName(check.definition.name, name));
  }

  /** The columns as they stand, for resolving expressions. */
  columnShape(): TableShape {
    const columns = this.columns.map((column) => column.definition);
    return new TableShape(
      { ...this.traits, columns, indexes: [], foreignKeys: [], checks: [] },
      this.table.database,
    );
  }
}

export function isInternal(column: DraftColumn): boolean {
  return column.definition.hidden === "internal";
}

export function settledName({ name }: DraftIndex): string {
  assertExists(name, "Each key is named before it is settled");
  return name;
}

export function reviseColumn(column: DraftColumn, changes: Partial<ColumnDefinition>): void {
  column.definition = { ...column.definition, ...changes };
}

export function makeNotNull(column: DraftColumn): void {
  reviseColumn(column, { type: withNullability(column.definition.type, false) });
}

/** The name `table_ibfk_N` or `table_chk_N`, one higher than any that is taken. */
export function nextNumberedName(prefix: string, taken: readonly string[]): string {
  const highest = taken.reduce((most, name) => Math.max(most, numberAfter(prefix, name) ?? 0), 0);
  return prefix + (highest + 1);
}

export function numberAfter(prefix: string, name: string): number | undefined {
  const digits = name.slice(prefix.length);
  const isNumbered = sameName(name.slice(0, prefix.length), prefix) && /^\d{1,9}$/.test(digits);
  return isNumbered ? Number(digits) : undefined;
}
