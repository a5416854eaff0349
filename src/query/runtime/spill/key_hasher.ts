/**
 * Hashes keys so that equal ones hash alike. It is the same in every run, as the order of spilled
 * rows follows from it. Keys that are chosen to collide cost passes, and never memory.
 *
 * @module
 */
import { ByteBuffer } from "../../../base/byte_buffer.ts";
import type { LentValue } from "../../../values/text/mod.ts";
import type { SqlType } from "../../../values/types.ts";
import { hashBytes } from "../byte_table.ts";
import { lastKey } from "../dictionary.ts";
import { NO_PART } from "../key_index.ts";
import { appendKeyPart, type TextKeys, textKeysOf } from "../spill_format.ts";

const partKey = new ByteBuffer(256);

export class KeyHasher {
  private readonly textKeys: readonly TextKeys[];
  private readonly seed: number;

  constructor(types: readonly SqlType[], variant: number) {
    this.textKeys = types.map(textKeysOf);
    this.seed = Math.imul(variant + 1, 0x27d4eb2f);
  }

  /** `weighedPart` is one whose bytes a dictionary has just left in `lastKey`. */
  hash(key: readonly LentValue[], weighedPart = NO_PART): number {
    const { textKeys, seed } = this;
    let hash = seed;
    for (let part = 0; part < textKeys.length; part++) {
      const value = key[part];
      if (typeof value === "number" && (value | 0) === value) hash ^= value;
      else if (part === weighedPart) hash ^= hashBytes(lastKey, seed);
      else hash ^= this.hashAsBytes(value, textKeys[part]);
      hash = Math.imul(hash ^ hash >>> 16, 0x7feb352d);
      hash = Math.imul(hash ^ hash >>> 15, 0x846ca68b);
    }
    return hash ^ hash >>> 16;
  }

  private hashAsBytes(value: LentValue, textKeys: TextKeys): number {
    partKey.length = 0;
    appendKeyPart(partKey, value, textKeys);
    return hashBytes(partKey, this.seed);
  }
}
