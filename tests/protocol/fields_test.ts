import { assertEquals } from "@std/assert";
import { ByteBuffer } from "../../src/base/byte_buffer.ts";
import { writeLength, writeSizedUtf8 } from "../../src/server/wire/fields.ts";

Deno.test("text is sent after its length in bytes, around every limit of the quick paths", () => {
  for (const character of ["a", "é", "€", "🐬"]) {
    for (const count of [0, 48, 49, 62, 63, 83, 84, 125, 126, 250, 251, 4096, 4097]) {
      const text = character.repeat(count);
      const bytes = new TextEncoder().encode(text);
      const [expected, actual] = [new ByteBuffer(), new ByteBuffer()];
      writeLength(expected, bytes.length);
      expected.append(bytes, 0, bytes.length);
      writeSizedUtf8(actual, text);
      assertEquals(actual.content(), expected.content());
    }
  }
});
