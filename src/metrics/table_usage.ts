/** How much a table is used, through each of its indexes. */

export class IndexUsage {
  /** Readings that began, whether or not they found a row. */
  searches = 0;
  fetched = 0;
  inserted = 0;
  updated = 0;
  deleted = 0;

  absorb(other: IndexUsage): void {
    this.searches += other.searches;
    this.fetched += other.fetched;
    this.inserted += other.inserted;
    this.updated += other.updated;
    this.deleted += other.deleted;
  }

  /** In place, since compiled plans hold on to it. */
  clear(): void {
    this.searches =
      this.fetched =
      this.inserted =
      this.updated =
      this.deleted =
        0;
  }
}

export class TableUsage {
  private readonly byIndex = new Map<string | null, IndexUsage>();

  /** Null stands for scans and inserts, which go through no index. */
  of(index: string | null): IndexUsage {
    let usage = this.byIndex.get(index);
    if (usage === undefined) this.byIndex.set(index, usage = new IndexUsage());
    return usage;
  }

  clear(): void {
    for (const usage of this.byIndex.values()) usage.clear();
  }
}
