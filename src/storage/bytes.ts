/** Small helpers for the byte formats of pages, headers and logs. All are little-endian. */

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** Writes a safe integer in eight bytes. */
export function setCounter(view: DataView, at: number, value: number): void {
  view.setUint32(at, value >>> 0, true);
  view.setUint32(at + 4, Math.floor(value / 2 ** 32), true);
}

export function getCounter(view: DataView, at: number): number {
  return view.getUint32(at, true) + view.getUint32(at + 4, true) * 2 ** 32;
}

/** Writes an integer of up to 96 bits: the counter after the largest BIGINT UNSIGNED needs 65. */
export function setWideCounter(view: DataView, at: number, value: number | bigint): void {
  if (typeof value === "number") {
    setCounter(view, at, value);
    view.setUint32(at + 8, 0, true);
  } else {
    view.setBigUint64(at, value, true);
    view.setUint32(at + 8, Number(value >> 64n), true);
  }
}

export function getWideCounter(view: DataView, at: number): number | bigint {
  const value = view.getBigUint64(at, true) + (BigInt(view.getUint32(at + 8, true)) << 64n);
  return value <= Number.MAX_SAFE_INTEGER ? Number(value) : value;
}

/** A number that no other file or log will have. Never zero. */
export function randomIdentity(): number {
  return 1 + Math.floor(Math.random() * 2 ** 52);
}
