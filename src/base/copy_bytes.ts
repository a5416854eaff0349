/** Copying between views. For the length of a key or a row, a loop beats any native call. */

/** From here on, making two arrays to call `set` with pays. */
const LONG_RUN = 400;
/** From here on, it pays to copy doubles. */
const WIDE_RUN = 48;

/** The two runs must not overlap. */
export function copyBytes(
  source: DataView,
  start: number,
  count: number,
  target: DataView,
  at: number,
): void {
  if (count >= WIDE_RUN) return copyWideRun(source, start, count, target, at);
  if (count < 4) {
    for (let done = 0; done < count; done++) {
      target.setUint8(at + done, source.getUint8(start + done));
    }
    return;
  }
  const lastWord = count - 4;
  for (let done = 0; done < lastWord; done += 4) {
    target.setInt32(at + done, source.getInt32(start + done, true), true);
  }
  target.setInt32(at + lastWord, source.getInt32(start + lastWord, true), true);
}

function copyWideRun(
  source: DataView,
  start: number,
  count: number,
  target: DataView,
  at: number,
): void {
  if (count >= LONG_RUN) return copyLongRun(source, start, count, target, at);
  const lastPair = count - 16;
  for (let done = 0;; done += 16) {
    if (done > lastPair) done = lastPair;
    const first = source.getFloat64(start + done, true);
    const second = source.getFloat64(start + done + 8, true);
    // Only a NaN may come back with other bits.
    if (Number.isNaN(first) || Number.isNaN(second)) {
      return copyLongRun(source, start, count, target, at);
    }
    target.setFloat64(at + done, first, true);
    target.setFloat64(at + done + 8, second, true);
    if (done === lastPair) return;
  }
}

function copyLongRun(
  source: DataView,
  start: number,
  count: number,
  target: DataView,
  at: number,
): void {
  const from = new Uint8Array(source.buffer, source.byteOffset + start, count);
  new Uint8Array(target.buffer, target.byteOffset + at, count).set(from);
}
