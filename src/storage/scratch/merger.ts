/** Merges sorted runs through a tournament tree, with one comparison per level for each entry. */
import { ByteBuffer } from "../../base/byte_buffer.ts";
import { CUT_KEY_LENGTH, isCut, type KeyCompleter, tieWhenCut } from "./cut_keys.ts";
import { valueStartOf } from "./entry_batch.ts";
import { compareKeys } from "./radix_sort.ts";
import type { SpillReader } from "./spill_file.ts";

/** As many bytes of a key as a number holds exactly. */
const HEAD_BYTES = 6;

export class Merger {
  /** The start of each run's next key, which decides most matches; infinite once it has ended. */
  private readonly heads: Float64Array;
  /** The loser of the match at each node. */
  private readonly losers: Int32Array;
  private winner = -1;
  /** By run, its entry's whole key behind its length. Empty until a tie asks for it. */
  private readonly wholeKeys: (ByteBuffer | undefined)[];

  constructor(private readonly runs: SpillReader[], private readonly completeKey?: KeyCompleter) {
    this.wholeKeys = runs.map(() => undefined);
    this.heads = new Float64Array(runs.length);
    this.losers = new Int32Array(runs.length);
  }

  /** The run that stands on the next entry. */
  next(): SpillReader | undefined {
    const { runs, losers } = this;
    if (runs.length === 0) return undefined;
    let { winner } = this;
    if (winner < 0) {
      winner = this.playFirstRound(1);
    } else {
      this.advance(winner);
      for (let node = winner + runs.length >> 1; node > 0; node >>= 1) {
        const rival = losers[node];
        if (this.beats(rival, winner)) {
          losers[node] = winner;
          winner = rival;
        }
      }
    }
    this.winner = winner;
    return this.heads[winner] === Infinity ? undefined : runs[winner];
  }

  private playFirstRound(node: number): number {
    if (node >= this.runs.length) {
      this.advance(node - this.runs.length);
      return node - this.runs.length;
    }
    const left = this.playFirstRound(2 * node);
    const right = this.playFirstRound(2 * node + 1);
    const leftWins = this.beats(left, right);
    this.losers[node] = leftWins ? right : left;
    return leftWins ? left : right;
  }

  private advance(index: number): void {
    const run = this.runs[index];
    const wholeKey = this.wholeKeys[index];
    if (wholeKey !== undefined) wholeKey.length = 0;
    let head = Infinity;
    if (run.advance()) {
      const { view, bytes } = run.block;
      const length = view.getInt32(run.start, true);
      const keyAt = run.start + 4;
      if (length >= HEAD_BYTES) {
        head = view.getUint32(keyAt) * 0x10000 + view.getUint16(keyAt + 4);
      } else {
        head = 0;
        for (let at = 0; at < HEAD_BYTES; at++) {
          head = head * 256 + (at < length ? bytes[keyAt + at] : 0);
        }
      }
    }
    this.heads[index] = head;
  }

  /** The earlier run wins a tie, which keeps the sort stable. */
  private beats(first: number, second: number): boolean {
    const { heads } = this;
    if (heads[first] !== heads[second]) return heads[first] < heads[second];
    if (heads[first] === Infinity) return false;
    const order = this.compare(first, second);
    return order < 0 || (order === 0 && first < second);
  }

  private compare(first: number, second: number): number {
    const { block: { view: left }, start: leftAt } = this.runs[first];
    const { block: { view: right }, start: rightAt } = this.runs[second];
    const { completeKey } = this;
    const needsWholeKeys = completeKey !== undefined &&
      (isCut(left, leftAt) || isCut(right, rightAt)) && tieWhenCut(left, leftAt, right, rightAt);
    if (!needsWholeKeys) return compareKeys(left, leftAt, right, rightAt, HEAD_BYTES);
    const [leftKey, rightKey] = [
      this.wholeKey(first, completeKey),
      this.wholeKey(second, completeKey),
    ];
    return compareKeys(leftKey.view, 0, rightKey.view, 0, CUT_KEY_LENGTH);
  }

  private wholeKey(index: number, completeKey: KeyCompleter): ByteBuffer {
    const key = this.wholeKeys[index] ??= new ByteBuffer();
    if (key.length > 0) return key;
    const run = this.runs[index];
    key.length = 4;
    completeKey(key, run.block, valueStartOf(run), run.end);
    key.view.setInt32(0, key.length - 4, true);
    return key;
  }
}
