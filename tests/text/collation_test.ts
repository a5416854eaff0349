import { assert, assertEquals, assertThrows } from "@std/assert";
import fc from "fast-check";
import { createHash } from "node:crypto";
import { SqlError } from "../../src/errors/sql_error.ts";
import {
  allCollations,
  collationById,
  getCollation,
  mergeCollations,
  mergeResultCollations,
  StoredString,
  writeText,
} from "../../src/values/text/mod.ts";
import { Coercibility, INT, NULL_TYPE, stringType } from "../../src/values/types.ts";
import { RUNS, textsFor, written } from "./generators.ts";

/** Without those that only repeat an order of utf8mb4 in another set. */
const DISTINCT = allCollations().filter(({ name }) =>
  !/^(ucs2|utf16|utf32|utf8mb3)_.*[^l]_ci/.test(name)
);

Deno.test("keys sort, and folds are equal, exactly as texts compare", () => {
  for (const collation of DISTINCT) {
    const { compare, equals, fold, writeKey } = collation;
    const texts = textsFor(collation);
    fc.assert(
      fc.property(texts, texts, texts, (start, leftEnd, rightEnd) => {
        const [left, right] = [start + leftEnd.slice(0, 2), start + rightEnd.slice(0, 2)];
        const order = Math.sign(compare(left, right));
        assertEquals(
          Math.sign(written(writeKey, left).compare(written(writeKey, right))),
          order,
          collation.name,
        );
        assertEquals(fold(left) === fold(right), order === 0, collation.name);
        assertEquals(equals(left, right), order === 0, collation.name);
      }),
      { ...RUNS, numRuns: 120 },
    );
  }
});

Deno.test("a key written from bytes is the key of their text", () => {
  for (const collation of DISTINCT) {
    fc.assert(
      fc.property(textsFor(collation, [..."aAbch  \t\0\x01~_ä"]), (text) => {
        const { bytes, view, length } = written(writeText, `..${text}..`);
        const stored = new StoredString(true).point(bytes, view, 2, length - 2);
        const key = written(writeText, "before");
        const expected = written(writeText, "before");
        if (collation.writeAsciiKey(key, stored)) collation.writeKey(expected, text);
        assertEquals(key.content(), expected.content(), collation.name);
      }),
      { ...RUNS, numRuns: 50 },
    );
  }
});

Deno.test("long texts, which are weighed by pairs, have keys in their order", () => {
  const ends = fc.string({ unit: fc.constantFrom(..."aAbch \t\0~ä"), maxLength: 6 });
  for (const { name, compare, writeKey } of DISTINCT) {
    fc.assert(
      fc.property(ends, ends, fc.nat(3), (leftEnd, rightEnd, shift) => {
        const [left, right] = [leftEnd, rightEnd].map((end) => "xY".repeat(26).slice(shift) + end);
        const order = written(writeKey, left).compare(written(writeKey, right));
        assertEquals(Math.sign(order), Math.sign(compare(left, right)), name);
      }),
      { ...RUNS, numRuns: 30 },
    );
  }
});

Deno.test("a key's end is found, ascending or descending", () => {
  for (const collation of DISTINCT) {
    fc.assert(
      fc.property(textsFor(collation), (text) => {
        const key = written(collation.writeKey, text).content();
        const bytes = Uint8Array.from([7, ...key, ...key]);
        assertEquals(collation.keyEnd(bytes, 1, 0), 1 + key.length);
        assertEquals(collation.keyEnd(bytes.map((byte) => byte ^ 0xff), 1, 0xff), 1 + key.length);
      }),
      { ...RUNS, numRuns: 50 },
    );
  }
});

const RELEASED = `
  5 7 8 9 11 14 15 16 21 22 23 25 26 27 30 31 33 35 36 39 41 44 45 46 47 48 49 50 51 52 53 54
  55 56 57 58 59 60 61 62 63 65 66 67 68 70 71 74 75 77 78 79 83 90 94 99 101 128 160 192 193
  194 195 196 197 198 199 200 201 202 203 204 205 206 207 208 209 210 211 212 214 215 224 225
  226 227 228 229 230 231 232 233 234 235 236 237 238 239 240 241 242 243 244 246 247 255 278
  305 309 1032 1035 1057 1069 1070 1071 1089 1107 1216 1238 1248 1270 2048 2049 2050 2051 2052
  2053 2054 2055 2304 2305 2306 2307 2308 2309 2310 2311`.trim().split(/\s+/).map(
  Number,
);

function hashOfKeys(collations, words = "") {
  let sample = "";
  for (let code = 0; code < 0x31400; code += code < 0x3400 ? 1 : 7) {
    sample += String.fromCodePoint(code);
  }
  const hash = createHash("sha1");
  for (const { writeKey, charset } of collations) {
    hash.update(written(writeKey, charset.restrict(sample + words)).content());
  }
  return hash.digest("hex");
}

Deno.test("keys are as released: they are part of the file format", () => {
  assertEquals(hashOfKeys(RELEASED.map(collationById)), "0b3f51753d0fe90fae5e7a543091837ee18012b3");
  const later = DISTINCT.filter(({ id }) => !RELEASED.includes(id));
  assertEquals(
    hashOfKeys(later, "chaaddzsljカーかゝ重庆เก่ง"),
    "c0c2394a1193d357c385acdcb254a7304dcdb4a7",
  );
});

Deno.test("what is LIKE a prefix lies under its key, even where letters contract", () => {
  for (const collation of DISTINCT.filter(({ respell }) => respell !== undefined)) {
    const texts = textsFor(collation, [..."aAcChdzsljž カー重庆เก่"]);
    fc.assert(
      fc.property(texts, texts, (start, rest) => {
        const prefix = written(collation.writeKeyPrefix, start).content();
        const key = written(collation.writeKey, `${start}${rest}.`).content();
        assertEquals(key.subarray(0, prefix.length), prefix, collation.name);
      }),
      { ...RUNS, numRuns: 100 },
    );
  }
});

const ORDERS = {
  utf8mb4_general_ci: "a\t < a = A = ä = a  < a b < s = ß < ss < z < _ < 😀 = 😁",
  utf8mb4_unicode_ci: "_ < 1 < a = Ä = a  < s < ss = ß < z < я < 中 < 😀 = 😁",
  utf8mb4_unicode_520_ci: "a = Ä < ae = æ < 😀 < 😁",
  utf8mb4_0900_ai_ci: "a = Á < a\t < a  < ss = ß < 가 = \u1100\u1161 < 中",
  utf8mb4_0900_as_ci: "a = A < á = Á = a\u0301 < ab",
  utf8mb4_0900_as_cs: "a < A < á < Á < ab < B",
  utf8mb4_uca1400_ai_ci: "a = Á = a ",
  utf8mb4_uca1400_nopad_ai_ci: "a = Á < a ",
  utf8mb4_bin: "B < a\t < a = a  < \uffff < 😀",
  utf8mb4_0900_bin: "B < a < a\t < a ",
  utf8mb4_czech_ci: "c < cz < č < h < hz < ch = Ch < i",
  utf8mb4_danish_ci: "a < z < æ < ø < å = aa = AA",
  utf8mb4_turkish_ci: "h < ı = I < i = İ",
  utf8mb3_spanish_ci: "n < nz < ñ < o < ss = ß",
  latin1_swedish_ci: "a = á < e = É < y = ü < z < å = Å < ä = æ < ö",
  latin1_german2_ci: "a < ä = ae < ss = ß",
  latin1_general_cs: "A < a < B",
  latin1_bin: "z < € < é",
  cp1251_general_ci: "а = А < б < я",
  binary: "B < a < a\0 < a\x01 < a  < \xff",
};

Deno.test("each family of collations has its known order", () => {
  for (const [name, chain] of Object.entries(ORDERS)) {
    const parts = chain.split(/ ([<=]) /);
    for (let index = 1; index < parts.length; index += 2) {
      const order = getCollation(name).compare(parts[index - 1], parts[index + 1]);
      assert(
        parts[index] === "<" ? order < 0 : order === 0,
        `${name}: ${parts.slice(index - 1, index + 2)}`,
      );
    }
  }
});

Deno.test("collations are found by alias and by number", () => {
  assertEquals(getCollation("UTF8_General_CI").id, 33);
  assertEquals(getCollation("uca1400_ai_ci").name, "utf8mb4_uca1400_ai_ci");
  assertEquals(collationById(255).name, "utf8mb4_0900_ai_ci");
  assertEquals(new Set(allCollations().map(({ id }) => id)).size, allCollations().length);
  assertEquals(assertThrows(() => getCollation("__proto__"), SqlError).errno, 1273);
});

Deno.test("the firmer or broader collation wins, and a tie cannot be compared", () => {
  const column = (name) => stringType(1, name, Coercibility.COLUMN);
  const explicit = (name) => stringType(1, name, Coercibility.EXPLICIT);
  const merged = (...types) => mergeCollations(types, "=", "utf8mb4_general_ci").collation;
  const [general, unicode, latin] = [
    "utf8mb4_general_ci",
    "utf8mb4_unicode_ci",
    "latin1_swedish_ci",
  ];
  assertEquals(merged(stringType(1, general), column(latin)), latin);
  assertEquals(merged(column(latin), column(unicode)), unicode);
  assertEquals(merged(column("utf8mb3_bin"), column(unicode)), unicode);
  assertEquals(merged(column(general), column("utf8mb4_bin")), "utf8mb4_bin");
  assertEquals(merged(column(general), column("binary")), "binary");
  assertEquals(merged(column(general), stringType(1, "binary")), general);
  assertEquals(merged(NULL_TYPE, INT), general);
  assertEquals(merged(column(latin), column("koi8r_bin"), explicit(unicode)), unicode);

  const tie = [column(general), column(unicode)];
  assertEquals(mergeResultCollations(tie, "concat", general), {
    collation: "utf8mb4_bin",
    coercibility: Coercibility.NONE,
  });
  assertThrows(
    () => merged(...tie),
    SqlError,
    `(${general},IMPLICIT) and (${unicode},IMPLICIT) for operation '='`,
  );
  assertEquals(
    assertThrows(() => merged(explicit(general), explicit(unicode), INT), SqlError).errno,
    1270,
  );
  assertEquals(
    assertThrows(() => merged(column(latin), column("koi8r_bin"), INT, INT), SqlError).errno,
    1271,
  );
});
