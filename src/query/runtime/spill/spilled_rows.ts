/**
 * The rows that a hash table or an IN set had no room for, in partitions.
 *
 * An outer row that may match one of them is deferred: it goes into the like partition of a second
 * file, and comes back when the rows of its partition are in memory. A partition that is too large
 * is split on both sides. One that does not split has few keys, whose rows a tree gives in order.
 *
 * Where outer rows must keep their order, none is deferred, and all rows go into one tree.
 *
 * @module
 */
import { Allowance } from "../../../base/budget.ts";
import type { Task } from "../../../base/task.ts";
import type { LentValue } from "../../../values/text/mod.ts";
import type { SqlType } from "../../../values/types.ts";
import { HashFilter } from "../hash_filter.ts";
import { NO_PART } from "../key_index.ts";
import type { PlanRun } from "../plan_run.ts";
import { type Partition, type PartitionReader, Partitions, Spread } from "./partitions.ts";
import { LoadedRows, type RowLookup, RowTree } from "./row_lookups.ts";

const FILTER_SHARE_OF_ROOM = 1 / 8;
/** A partition with more than this share of what was spread is not worth splitting again. */
const SKEWED_SHARE = 3 / 4;

interface Level {
  readonly rows: Partitions;
  readonly deferred: Partitions;
  next: number;
}

export class SpilledRows {
  private readonly rows: Partitions;
  private readonly filter: HashFilter;
  private readonly loaded: LoadedRows;
  private readonly record: LentValue[] = [];
  /** Has the rows that the current outer row may match. An undeferred one matches none. */
  private lookup: RowLookup | undefined;
  private isIndexed = false;
  /** The lookup, unless the key that was sought is sure to be absent. */
  private seeking: RowLookup | undefined;
  private lastHash = 0;
  private deferred: Partitions | undefined;
  private readonly levels: Level[] = [];
  private reader: PartitionReader | undefined;

  constructor(private readonly run: PlanRun, private readonly keyTypes: readonly SqlType[]) {
    const allowance = new Allowance(run);
    this.filter = new HashFilter(FILTER_SHARE_OF_ROOM * allowance.room);
    allowance.hold(this.filter.size);
    this.rows = new Partitions(run, Spread.widest(run, keyTypes));
    this.loaded = new LoadedRows(run, keyTypes);
  }

  /** `weighedPart` is as for `KeyHasher`. */
  add(key: readonly LentValue[], row: readonly LentValue[], weighedPart = NO_PART): void {
    const { record, rows } = this;
    for (let part = 0; part < key.length; part++) record[part] = key[part];
    for (let column = 0; column < row.length; column++) record[key.length + column] = row[column];
    const hash = rows.spread.hasher.hash(key, weighedPart);
    this.filter.add(hash);
    rows.add(hash, record);
  }

  /** Ends the adding. `defers` promises that each outer row that `mayMatch` will be deferred. */
  *finish(defers: boolean): Task {
    const { rows } = this;
    yield* rows.seal();
    if (defers) return;
    this.lookup = yield* new RowTree(this.run, this.keyTypes).load(rows.all);
    this.isIndexed = true;
    rows.discard();
  }

  mayMatch(key: readonly LentValue[]): boolean {
    return this.filter.mayHave(this.lastHash = this.rows.spread.hasher.hash(key));
  }

  seek(key: readonly LentValue[]): void {
    this.seeking = this.isIndexed && !this.mayMatch(key) ? undefined : this.lookup;
    this.seeking?.seek(key);
  }

  /** As `RowLookup`. */
  next(): readonly LentValue[] | undefined {
    return this.seeking?.next();
  }

  get at(): number {
    return this.seeking?.at ?? 0;
  }

  /** Drops the outer rows that a reader who stopped early has left. */
  restart(): this {
    this.endPartition();
    this.deferred?.discard();
    this.deferred = undefined;
    while (this.levels.length > 0) this.endLevel();
    return this;
  }

  /** The row starts with the key that `mayMatch` was last asked about. */
  defer(row: readonly LentValue[]): void {
    (this.deferred ??= new Partitions(this.run, this.rows.spread)).add(this.lastHash, row);
  }

  /** Makes ready the rows that some of the deferred ones may match, if any of those are left. */
  *nextPartition(): Task<boolean> {
    const { run, levels, loaded } = this;
    this.endPartition();
    if (this.deferred !== undefined) {
      yield* this.deferred.seal();
      levels.push({ rows: this.rows, deferred: this.deferred, next: 0 });
      this.deferred = undefined;
    }
    for (let level = levels.at(-1); level !== undefined; level = levels.at(-1)) {
      if (level.next === level.rows.all.length) {
        this.endLevel();
        continue;
      }
      const [rows, deferred] = [level.rows.all[level.next], level.deferred.all[level.next++]];
      if (deferred.rowCount === 0) continue;
      if (loaded.canHold(rows)) {
        yield* loaded.load(rows);
        this.lookup = loaded;
      } else if (isSkewed(rows, level.rows)) {
        this.lookup = yield* new RowTree(run, this.keyTypes).load([rows]);
      } else {
        const spread = level.rows.spread.deeper();
        const parts = yield* rows.split(run, spread);
        levels.push({ rows: parts, deferred: yield* deferred.split(run, spread), next: 0 });
        continue;
      }
      this.reader = deferred.read();
      return true;
    }
    loaded.discard();
    return false;
  }

  nextDeferred(): readonly LentValue[] | undefined {
    return this.reader?.next();
  }

  private endPartition(): void {
    if (this.lookup !== this.loaded) this.lookup?.discard();
    this.lookup = this.seeking = this.reader = undefined;
  }

  private endLevel(): void {
    const level = this.levels.pop();
    level?.deferred.discard();
    if (level?.rows !== this.rows) level?.rows.discard();
  }
}

function isSkewed({ byteCount }: Partition, { all }: Partitions): boolean {
  return byteCount > SKEWED_SHARE * all.reduce((sum, other) => sum + other.byteCount, 0);
}
