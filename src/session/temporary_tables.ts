/** A connection's temporary tables. Each hides a stored table of the same name. */
import type { Table } from "../catalog/table.ts";

let lastVersion = 0;

export class TemporaryTables {
  /** 0 while there are none; otherwise no other set of temporary tables has this number. */
  version = 0;
  private tables: Table[] = [];

  find(database: string, name: string): Table | undefined {
    return this.tables.find((table) => table.name === name && table.database === database);
  }

  add(table: Table): void {
    this.tables.push(table);
    this.version = ++lastVersion;
  }

  /** Forgets the table. Its store is the caller's to discard or to reuse. */
  remove(table: Table): void {
    this.tables = this.tables.filter((other) => other !== table);
    this.version = this.tables.length === 0 ? 0 : ++lastVersion;
  }

  discardAll(): void {
    for (const table of this.tables) table.store.discard();
    this.tables = [];
    this.version = 0;
  }
}
