/** The earlier states of one table that open snapshots still read. */
import type { Freeze } from "../storage/page_space.ts";
import type { TableFile } from "../storage/table_file.ts";
import type { Tree } from "../storage/tree/tree.ts";
import type { Snapshot, Snapshots } from "./snapshots.ts";

export interface Version {
  /** It was the table's state for the snapshots in `[from, until)`. */
  readonly from: number;
  readonly until: number;
  readonly roots: readonly number[];
  /** Each tree's count of changes, which tells its states apart. */
  readonly changes: readonly number[];
  readonly rowCount: number;
  readonly freeze: Freeze;
}

export class TableVersions {
  /** The commit that made the current state. */
  sequence = 0;
  /** Oldest first. */
  private readonly kept: Version[] = [];

  constructor(private readonly file: TableFile, private readonly snapshots: Snapshots) {}

  /** Returns `undefined` if the snapshot sees the current state. */
  at(snapshot: Snapshot): Version | undefined {
    if (snapshot.sequence >= this.sequence) return undefined;
    return this.kept.findLast((version: Version) => version.from <= snapshot.sequence);
  }

  get isReadInThePast(): boolean {
    return this.snapshots.anyBetween(0, this.sequence);
  }

  /**
   * Call before commit `sequence` changes the trees. Keeps their state if a snapshot sees it,
   * under `freeze` if it is already frozen.
   */
  supersede(sequence: number, freeze?: Freeze): void {
    const { space, trees } = this.file;
    this.prune();
    if (this.snapshots.anyBetween(this.sequence, sequence)) {
      this.kept.push({
        from: this.sequence,
        until: sequence,
        roots: trees.map((tree: Tree) => tree.root),
        changes: trees.map((tree: Tree) => tree.changes),
        rowCount: trees[0].entries,
        freeze: freeze ?? space.freeze(),
      });
    } else if (freeze !== undefined) {
      space.thaw(freeze);
    }
    this.sequence = sequence;
  }

  /** Gives back the pages of the versions that nobody reads any more. */
  prune(): void {
    const { kept } = this;
    if (kept.length === 0) return;
    let count = 0;
    for (const version of kept) {
      if (this.snapshots.anyBetween(version.from, version.until)) kept[count++] = version;
      else this.file.space.thaw(version.freeze);
    }
    kept.length = count;
  }
}
