/**
 * Finds tables by what their definitions hold: foreign keys, by parent or name, and triggers.
 *
 * The files are the truth, and may have been copied in, so each must be read once. `survey` does
 * that with pauses, ahead of the statements that will ask.
 *
 * Invariant: no question is answered while a path is unread. One that the host failed to read stays
 * unread, and so fails the question.
 *
 * @module
 */
import type { Task } from "../base/task.ts";
import { isFaultOfObject, isHostFailure } from "../storage/disk/disk.ts";
import { Latch } from "../transaction/latch.ts";
import type { ForeignKeyDefinition, TableDefinition } from "./definitions.ts";
import { type QualifiedName, tableAt, tablePath } from "./file_names.ts";
import type { Table } from "./table.ts";

const READS_PER_PAUSE = 8;

export interface Reference {
  readonly child: Table;
  readonly foreignKey: ForeignKeyDefinition;
}

/** The table that a foreign key of a table in `database` refers to. */
export function parentOf(
  database: string,
  foreignKey: Pick<ForeignKeyDefinition, "parentDatabase" | "parentTable">,
): QualifiedName {
  return { database: foreignKey.parentDatabase ?? database, name: foreignKey.parentTable };
}

export interface TableFiles {
  /** The folders of the databases for "", and the table files for one of those. */
  pathsIn(folder: string): string[];
  peekDefinition(path: string): TableDefinition | undefined;
  findTable(name: QualifiedName): Table | undefined;
}

const ANY_TRIGGER = "triggers";

export class ReferenceIndex {
  /** Hints only, so each answer is checked against the tables as they are now. By key, then path. */
  private readonly hints = new Map<string, Map<string, QualifiedName>>();
  /** Table files, and folders that stand for all that is in them. */
  private readonly unread = new Set([""]);
  private readonly surveying = new Latch();

  constructor(private readonly files: TableFiles) {}

  get isComplete(): boolean {
    return this.unread.size === 0;
  }

  /** Another table file may now be at this path, or anywhere in this folder. */
  expect(path: string): void {
    this.unread.add(path);
  }

  note({ database, name }: QualifiedName, { foreignKeys, triggers }: TableDefinition): void {
    const keys = [
      ...foreignKeys.map((foreignKey) => parentKey(parentOf(database, foreignKey))),
      ...foreignKeys.map((foreignKey) => nameKey("constraint", database, foreignKey.name)),
      ...triggers.map((trigger) => nameKey("trigger", database, trigger.name)),
      ...triggers.length > 0 ? [ANY_TRIGGER] : [],
    ];
    const path = tablePath(database, name);
    for (const key of keys) {
      this.hints.set(key, (this.hints.get(key) ?? new Map()).set(path, { database, name }));
    }
    this.unread.delete(path);
  }

  /** One task reads at a time, so that many waiting writers take no more turns than one. */
  survey(): Task {
    return this.surveying.around(this.readWithPauses());
  }

  private *readWithPauses(): Task {
    let count = 0;
    for (const path of this.unread) {
      try {
        this.read(path);
      } catch (error) {
        // Only a statement that goes on to ask is failed by it.
        if (!isHostFailure(error)) throw error;
      }
      if (++count % READS_PER_PAUSE === 0) yield;
    }
  }

  private read(path: string): void {
    const table = tableAt(path);
    try {
      const definition = table && this.files.peekDefinition(path);
      if (table === undefined) { for (const inner of this.files.pathsIn(path)) this.expect(inner); }
      else if (definition !== undefined) this.note(table, definition);
    } catch (error) {
      // A damaged table is noted when it has been repaired.
      if (!isFaultOfObject(error)) throw error;
    }
    this.unread.delete(path);
  }

  private tablesAt(key: string): Table[] {
    for (const path of this.unread) this.read(path);
    const names = this.hints.get(key)?.values() ?? [];
    return [...names].flatMap((name) => this.files.findTable(name) ?? []);
  }

  private foreignKeysAt(key: string, keyOf: (reference: Reference) => string): Reference[] {
    return this.tablesAt(key)
      .flatMap((child) => child.definition.foreignKeys.map((foreignKey) => ({ child, foreignKey })))
      .filter((reference) => keyOf(reference) === key);
  }

  foreignKeysTo(parent: QualifiedName): Reference[] {
    return this.foreignKeysAt(
      parentKey(parent),
      ({ child, foreignKey }) => parentKey(parentOf(child.database, foreignKey)),
    );
  }

  foreignKeysNamed(database: string, name: string): Reference[] {
    return this.foreignKeysAt(
      nameKey("constraint", database, name),
      ({ foreignKey }) => nameKey("constraint", database, foreignKey.name),
    );
  }

  tablesWithTriggers(): Table[] {
    return this.tablesAt(ANY_TRIGGER);
  }

  tableWithTrigger(database: string, name: string): Table | undefined {
    const key = nameKey("trigger", database, name);
    return this.tablesAt(key).find(({ definition }) =>
      definition.triggers.some((trigger) => nameKey("trigger", database, trigger.name) === key)
    );
  }

  /** Keeps the hints from growing as databases come and go. */
  forgetDatabase(database: string): void {
    for (const [key, names] of this.hints) {
      for (const [path, name] of names) if (name.database === database) names.delete(path);
      if (names.size === 0) this.hints.delete(key);
    }
  }
}

function parentKey({ database, name }: QualifiedName): string {
  return `parent\0${database}\0${name}`;
}

function nameKey(kind: "constraint" | "trigger", database: string, name: string): string {
  return `${kind}\0${database}\0${name.toLowerCase()}`;
}
