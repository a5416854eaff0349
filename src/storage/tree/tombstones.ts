/** Takes a scan past tombstones and the entries that they hide. It cannot pause, so it is quick. */
import { ByteBuffer } from "../../base/byte_buffer.ts";
import type { Gaps } from "./gaps.ts";
import { flagsOf, haveSameKey, locatorAt, readKey, search, TOMBSTONE } from "./node.ts";
import type { Overlay } from "./overlay.ts";
import type { Walker } from "./walker.ts";

/** A shorter run is not worth a gap. */
const MIN_GAP_TOMBSTONES = 32;
/** A known gap is looked for at least this often. */
const TOMBSTONES_PER_STRETCH = 128;

const overlayKey = new ByteBuffer();
const baseKey = new ByteBuffer();
const firstPassed = new ByteBuffer();
const lastPassed = new ByteBuffer();

/** Stops where a live entry of either walker comes next. Uses and extends the gaps of `writes`. */
export function passTombstones(
  base: Walker,
  overlay: Walker,
  limit: ByteBuffer,
  backward: boolean,
  writes: Overlay | undefined,
): void {
  const direction = backward ? -1 : 1;
  let gaps: Gaps | undefined;
  let passed = 0;
  while (overlay.hasEntry(limit, backward) && isOnTombstone(overlay)) {
    const count = passStretch(
      base.hasEntry(limit, backward) ? base : undefined,
      overlay,
      direction,
    );
    if (count === 0) break;
    passed += count;
    if (writes === undefined || passed < MIN_GAP_TOMBSTONES) continue;
    readKey(overlay.currentLeaf, overlay.index - direction, lastPassed);
    if (gaps === undefined) firstPassed.assign(lastPassed);
    gaps ??= writes.gapsAt(base.seenChanges);
    const gap = gaps.around(lastPassed);
    if (gap === undefined) continue;
    const [low, high] = backward ? [limit, gap.low] : [gap.high, limit];
    base.seek(low, high, backward);
    overlay.seek(low, high, backward);
  }
  if (backward) gaps?.add(lastPassed, firstPassed);
  else gaps?.add(firstPassed, lastPassed);
}

function isOnTombstone({ currentLeaf, index }: Walker): boolean {
  return flagsOf(locatorAt(currentLeaf, index)) === TOMBSTONE;
}

/** Passes some tombstones within the walkers' leaves, and returns how many. */
function passStretch(base: Walker | undefined, overlay: Walker, direction: number): number {
  const { currentLeaf: leaf, index: start } = overlay;
  let most = Math.min(TOMBSTONES_PER_STRETCH, (overlay.end - start) * direction);
  if (base !== undefined) {
    readKey(leaf, start, overlayKey);
    readKey(base.currentLeaf, base.index, baseKey);
    const order = baseKey.compare(overlayKey) * direction;
    if (order < 0) return 0;
    if (order === 0) return passPairs(base, overlay, direction, most);
    // The tombstones before the base's next entry hide nothing.
    const found = search(leaf, baseKey);
    const meeting = found >= 0 ? found : direction < 0 ? ~found - 1 : ~found;
    most = Math.min(most, (meeting - start) * direction);
  }
  let count = 0;
  for (; count < most && isOnTombstone(overlay); count++) overlay.index += direction;
  return count;
}

/** Both walkers stand on the same key. Passes it, and goes on while they do so at a tombstone. */
function passPairs(base: Walker, overlay: Walker, direction: number, most: number): number {
  const { currentLeaf: baseLeaf } = base;
  const { currentLeaf: leaf } = overlay;
  let count = 0;
  do {
    base.index += direction;
    overlay.index += direction;
  } while (
    ++count < most && base.index !== base.end && isOnTombstone(overlay) &&
    haveSameKey(baseLeaf, base.index, leaf, overlay.index)
  );
  return count;
}
