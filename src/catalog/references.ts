/** Which tables have foreign keys to which. A definition names only its parents. */
import type { ForeignKeyDefinition } from "./definitions.ts";
import { type QualifiedName, tablePath } from "./file_names.ts";
import type { Table } from "./table.ts";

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

/**
 * Hints only: it is told of every table that is opened and forgets none, so each answer is checked
 * against the tables as they are now.
 */
export class ReferenceIndex {
  private readonly children = new Map<string, NameSet>();
  private readonly namesakes = new Map<string, NameSet>();

  constructor(private readonly findTable: (name: QualifiedName) => Table | undefined) {}

  note({ database, name, definition }: Table): void {
    for (const foreignKey of definition.foreignKeys) {
      const parent = parentOf(database, foreignKey);
      add(this.children, tablePath(parent.database, parent.name), { database, name });
      add(this.namesakes, constraintKey(database, foreignKey.name), { database, name });
    }
  }

  foreignKeysTo(database: string, name: string): Reference[] {
    return this.search(this.children, tablePath(database, name), ({ child, foreignKey }) => {
      const parent = parentOf(child.database, foreignKey);
      return parent.database === database && parent.name === name;
    });
  }

  foreignKeysNamed(database: string, name: string): Reference[] {
    const key = constraintKey(database, name);
    const isNamed = ({ foreignKey }: Reference): boolean =>
      constraintKey(database, foreignKey.name) === key;
    return this.search(this.namesakes, key, isNamed);
  }

  private search(
    hints: Map<string, NameSet>,
    key: string,
    matches: (reference: Reference) => boolean,
  ): Reference[] {
    return [...hints.get(key)?.values() ?? []].flatMap((name) => {
      const child = this.findTable(name);
      return child?.definition.foreignKeys.map((foreignKey) => ({ child, foreignKey })) ?? [];
    }).filter(matches);
  }

  /** Keeps the hints from growing as databases come and go. */
  forgetDatabase(database: string): void {
    for (const hints of [this.children, this.namesakes]) {
      for (const [key, names] of hints) {
        for (const [path, name] of names) if (name.database === database) names.delete(path);
        if (names.size === 0) hints.delete(key);
      }
    }
  }
}

/** By path. */
type NameSet = Map<string, QualifiedName>;

function add(hints: Map<string, NameSet>, key: string, table: QualifiedName): void {
  const names = hints.get(key) ?? new Map();
  hints.set(key, names.set(tablePath(table.database, table.name), table));
}

function constraintKey(database: string, name: string): string {
  return `${database}\0${name.toLowerCase()}`;
}
