import { assertEquals } from "@std/assert";
import fc from "fast-check";
import { ByteBuffer } from "../../src/base/byte_buffer.ts";
import { copyBytes } from "../../src/base/copy_bytes.ts";
import { Fields } from "../../src/client/fields.ts";
import { readText } from "../../src/values/text/mod.ts";
import { appendEscaped, BACKSLASH, escapesOf } from "../../utils/client/escaping.ts";

const RUNS = { seed: 321, numRuns: 300 };

Deno.test("copying by words moves the same bytes as `set`, and no others", () => {
  const source = Uint8Array.from({ length: 500 }, (_, index) => 1 + index % 251);
  for (let count = 0; count < 450; count++) {
    const [target, expected] = [new Uint8Array(500), new Uint8Array(500)];
    copyBytes(new DataView(source.buffer, 1), 2, count, new DataView(target.buffer, 2), 3);
    expected.set(source.subarray(3, 3 + count), 5);
    assertEquals(target, expected);
  }
});

Deno.test("bytes read the same at the start of a long text as by themselves", () => {
  const pieces = [[0x61], [0xef, 0xbb, 0xbf], [0xc3, 0xa4], [0xef, 0xbf, 0xbd], [0xff], [
    0xe2,
    0x82,
  ]];
  const padding = "x".repeat(2000);
  fc.assert(
    fc.property(fc.array(fc.constantFrom(...pieces), { maxLength: 4 }), (chosen) => {
      const start = chosen.flat();
      const bytes = Uint8Array.from([0, ...start, ...new TextEncoder().encode(padding)]);
      assertEquals(
        readText(bytes, 1, bytes.length),
        readText(bytes, 1, 1 + start.length) + padding,
      );
    }),
    RUNS,
  );
});

Deno.test("escaping by words agrees with escaping byte by byte", () => {
  const escapes = escapesOf(["\x000", "\nn", "''"]);
  fc.assert(
    fc.property(
      fc.array(fc.constantFrom(0x61, 0x62, 0x63, 0xff, 0, 0x0a, 0x27), { maxLength: 20 }),
      (bytes) => {
        const fields = new Fields().open(
          Uint8Array.from([bytes.length, ...bytes]),
          0,
          1 + bytes.length,
        );
        const buffer = new ByteBuffer(1);
        fields.next();
        appendEscaped(buffer, fields, escapes, BACKSLASH);
        const expected = bytes.flatMap((byte) => escapes[byte] ? [BACKSLASH, escapes[byte]] : byte);
        assertEquals([...buffer.content()], expected);
      },
    ),
    RUNS,
  );
});

Deno.test("copying by doubles keeps the bits of a NaN", () => {
  const source = new Uint8Array(200).fill(1);
  for (let at = 0; at < 192; at += 4) {
    source.fill(1).set([0xf0, 0x7f], at + 6);
    const target = new Uint8Array(200);
    copyBytes(new DataView(source.buffer), 0, 200, new DataView(target.buffer), 0);
    assertEquals(target, source);
  }
});
