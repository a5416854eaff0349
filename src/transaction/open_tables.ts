/** The tables that are open, by path. */
import type { Disk } from "../storage/disk/disk.ts";
import type { PageCache } from "../storage/page_cache.ts";
import { TableFile } from "../storage/table_file.ts";
import type { Snapshots } from "./snapshots.ts";
import { TableStore } from "./table_store.ts";

export class OpenTables {
  private readonly tables = new Map<string, TableStore>();
  /** When a file came to its path, while snapshots from before that are open. */
  private readonly arrivals = new Map<string, number>();
  /** Told of each table as it is opened. */
  readonly watchers = new Set<(table: TableStore) => void>();

  constructor(
    private readonly disk: Disk,
    private readonly cache: PageCache,
    private readonly snapshots: Snapshots,
  ) {}

  all(): TableStore[] {
    return [...this.tables.values()];
  }

  ifOpen(path: string): TableStore | undefined {
    return this.tables.get(path);
  }

  open(path: string): TableStore | undefined {
    return this.tables.get(path) ?? this.load(path);
  }

  /** A table's definition, without the memory and the descriptor that an open table keeps. */
  peekDefinition(path: string): Uint8Array | undefined {
    const table = this.tables.get(path);
    if (table !== undefined || !this.disk.exists(path)) return table?.definition;
    const file = TableFile.open(this.cache, this.disk.open(path), path);
    file.close();
    return file.definition;
  }

  private load(path: string): TableStore | undefined {
    if (!this.disk.exists(path)) return undefined;
    const file = TableFile.open(this.cache, this.disk.open(path), path);
    file.settleHeaders();
    const table = new TableStore(path, file, false, this.snapshots);
    table.arrivedAt = this.arrivals.get(path) ?? 0;
    this.tables.set(path, table);
    for (const watch of this.watchers) watch(table);
    return table;
  }

  close(path: string): void {
    this.tables.get(path)?.close();
    this.tables.delete(path);
  }

  /** Other files, or none, are now at these paths. */
  replace(paths: readonly string[]): void {
    const sequence = this.snapshots.advance();
    const hasEarlierReaders = this.snapshots.anyBetween(0, sequence);
    if (!hasEarlierReaders) this.arrivals.clear();
    for (const path of paths) {
      this.close(path);
      if (hasEarlierReaders) this.arrivals.set(path, sequence);
    }
  }
}
