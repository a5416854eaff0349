import { assertEquals, assertThrows } from "@std/assert";
import fc from "fast-check";
import { SqlError } from "../../src/errors/sql_error.ts";
import {
  allCharsets,
  byteStringOf,
  characterLength,
  getCharset,
  getCollation,
  readText,
  sliceCharacters,
  utf8Length,
  writeText,
} from "../../src/values/text/mod.ts";
import { RUNS, written } from "./generators.ts";

const anyText = fc.string({
  unit: fc.oneof(
    fc.string({ unit: "binary", maxLength: 1 }),
    fc.constantFrom(..."a é€Я\ufeff\ufffd"),
  ),
  maxLength: 150,
  size: "max",
});

Deno.test("any bytes survive being read and written as text", () => {
  const mixed = fc.array(
    fc.oneof(
      fc.uint8Array({ maxLength: 4 }),
      anyText.map((text) => new TextEncoder().encode(text)),
    ),
    { maxLength: 4 },
  );
  fc.assert(
    fc.property(mixed, (pieces) => {
      const bytes = Uint8Array.from(pieces.flatMap((piece) => [...piece]));
      const text = readText(Uint8Array.from([0xc3, ...bytes, 0xa9]), 1, 1 + bytes.length);
      assertEquals(written(writeText, text).content(), bytes);
      assertEquals(utf8Length(text), bytes.length);
    }),
    RUNS,
  );
});

Deno.test("valid text is read and written as UTF-8", () => {
  fc.assert(
    fc.property(fc.oneof(anyText, fc.string({ maxLength: 20 })), (text) => {
      const bytes = new TextEncoder().encode(text);
      assertEquals(written(writeText, text).content(), bytes);
      assertEquals(readText(bytes, 0, bytes.length), text);
    }),
    RUNS,
  );
});

Deno.test("overlong forms, surrogates and cut sequences are not text", () => {
  for (
    const bytes of ["\xc0\x80", "\xe0\x80\x80", "\xed\xa0\x80", "\xf4\x90\x80\x80", "\xe2\x82"]
  ) {
    const text = getCharset("utf8mb4").decode(`a${bytes}`);
    for (const charset of allCharsets()) assertEquals(charset.firstUnsupported(text), 1);
  }
});

Deno.test("each character set keeps what it holds and marks the rest", () => {
  for (const charset of allCharsets()) {
    assertEquals(getCollation(charset.defaultCollation).charset, charset);
    fc.assert(
      fc.property(anyText, (text) => {
        const bytes = charset.encode(text);
        const kept = charset.restrict(text);
        assertEquals(charset.decode(bytes), kept);
        assertEquals(charset.byteLength(text), bytes.length);
        assertEquals(characterLength(kept), characterLength(text));
        assertEquals(charset.firstUnsupported(text) < 0, kept === text);
      }),
      { ...RUNS, numRuns: 30 },
    );
  }
});

Deno.test("multi-byte sets give back any bytes, and hide no ASCII that stands alone", () => {
  const byte = fc.oneof(fc.constantFrom(0x27, 0x30, 0x5c, 0x81, 0x8f), fc.nat(0xff));
  for (const charset of allCharsets().filter((set) => !set.isUnicode && set.maxBytes > 1)) {
    fc.assert(
      fc.property(fc.array(byte), (codes) => {
        const bytes = String.fromCharCode(...codes);
        const text = charset.decode(bytes);
        assertEquals(charset.encode(text), bytes, charset.name);
        assertEquals(text.split("'").length, bytes.split("'").length, charset.name);
      }),
      RUNS,
    );
  }
});

Deno.test("single-byte sets give back every byte", () => {
  const bytes = byteStringOf(Uint8Array.from({ length: 256 }, (_, byte) => byte));
  for (const charset of allCharsets().filter(({ maxBytes }) => maxBytes === 1)) {
    assertEquals(charset.encode(charset.decode(bytes)), bytes, charset.name);
  }
});

Deno.test("character sets have their known bytes", () => {
  const known = {
    latin1: "\x80?",
    cp1251: "\x88\xdf",
    koi8r: "?\xf1",
    ucs2: "\x20\xac\x04\x2f",
    utf8: "\xe2\x82\xac\xd0\xaf",
  };
  for (const [name, bytes] of Object.entries(known)) {
    assertEquals(getCharset(name).encode("€Я"), bytes);
  }
  assertEquals(assertThrows(() => getCharset("klingon"), SqlError).errno, 1115);
});

Deno.test("characters are counted and cut whole", () => {
  fc.assert(
    fc.property(anyText, fc.nat(20), fc.nat(20), (text, start, end) => {
      assertEquals(characterLength(text), [...text].length);
      assertEquals(sliceCharacters(text, start, end), [...text].slice(start, end).join(""));
    }),
    RUNS,
  );
});
