import { assertEquals } from "@std/assert";
import fc from "fast-check";
import { crc32 } from "node:zlib";
import { crc32ByTable } from "../../src/base/crc32.ts";

Deno.test("the checksum that a start uses is zlib's", () => {
  const sums = fc.property(
    fc.uint8Array({ minLength: 1, maxLength: 300 }),
    fc.integer({ min: 0, max: 2 ** 32 - 1 }),
    (bytes, start) => assertEquals(crc32ByTable(bytes, start), crc32(bytes, start)),
  );
  fc.assert(sums, { seed: 1 });
});
