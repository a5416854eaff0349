/** Copying between views. For the length of a key or a row, a loop beats any native call. */

/** From here on, making two arrays to call `set` with pays. */
const LONG_RUN = 400;

/** The two runs must not overlap. */
export function copyBytes(
  source: DataView,
  start: number,
  count: number,
  target: DataView,
  at: number,
): void {
  if (count >= LONG_RUN) return copyLongRun(source, start, count, target, at);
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
