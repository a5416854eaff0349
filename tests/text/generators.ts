import fc from "fast-check";
import { ByteBuffer } from "../../src/base/byte_buffer.ts";

export const RUNS = { seed: 1997, numRuns: 300 };

/** Few characters, so that ties are common: ones that pad, expand, are ignored or take two units. */
const TRICKY = [
  ..."aAbs  \t\0\x01~[_äÄåßé\u0301\u00a0\u00adœЯя€中가\ufffd😀😁\u{20000}",
  "\udcff",
  "ss",
];

export function textsFor(collation, alphabet = TRICKY) {
  const held = collation.name === "binary" ? alphabet.filter((unit) => unit <= "\xff") : alphabet;
  return fc.string({ unit: fc.constantFrom(...held), maxLength: 5 });
}

export function written(write, text) {
  const buffer = new ByteBuffer(1);
  write(buffer, text);
  return buffer;
}
