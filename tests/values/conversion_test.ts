import { assert, assertEquals } from "@std/assert";
import fc from "fast-check";
import { SqlError } from "../../src/errors/sql_error.ts";
import {
  castConverter,
  castMayGiveNull,
  commonType,
  conversionMayGiveNull,
  converter,
  displayLength,
  formatter,
  literalValue,
  storeConverter,
} from "../../src/values/conversion/mod.ts";
import { readExact, readPlainExact } from "../../src/values/conversion/number_text.ts";
import { toExact } from "../../src/values/exact.ts";
import * as types from "../../src/values/types.ts";
import { makeContext, SEEDED } from "./context.ts";

const { makeType, DEFAULT_COLLATION: collation } = types;
const TEXT = types.stringType(100, collation);

const COLUMN_TYPES = [
  makeType("tinyint", { length: 4 }),
  makeType("int", { length: 10, unsigned: true }),
  types.BIGINT,
  types.UNSIGNED_BIGINT,
  types.decimalType(5, 2),
  types.decimalType(65, 30),
  types.DOUBLE,
  makeType("double", { length: 8, scale: 3 }),
  makeType("year", { length: 4 }),
  makeType("bit", { length: 9 }),
  makeType("bit", { length: 64 }),
  types.DATE,
  types.datetimeType(0),
  types.datetimeType(6),
  makeType("timestamp", { length: 23, scale: 3 }),
  types.timeType(0),
  types.timeType(6),
  makeType("enum", { length: 3, collation, members: ["one", "two"] }),
  makeType("set", { length: 7, collation, members: ["one", "two"] }),
  makeType("char", { length: 5, collation: "latin1_swedish_ci" }),
  makeType("varchar", { length: 30, collation }),
  makeType("binary", { length: 4 }),
];

const columnTypes = fc.constantFrom(...COLUMN_TYPES);
const numberTexts = fc.stringMatching(/^-?\d{1,22}(\.\d{1,8})?(e-?\d{1,3})?$/);
const texts = fc.oneof(
  numberTexts,
  fc.stringMatching(/^-?\d{1,4}(\.\d{1,3})?$/),
  fc.stringMatching(/^(19|20|00|99)\d\d-[01]\d-[0-3]\d( [0-2]\d:59:[0-5]9(\.9{1,7})?)?$/),
  fc.stringMatching(/^-?(\d )?\d{1,3}:[0-5]\d:[0-6]\d(\.\d{1,7})?$/),
  fc.stringMatching(/^(one|TWO|,| |å|😀){0,4}$/u),
  fc.string(),
);

/** A type, and a value that a column of that type holds. */
const typedValues = fc.tuple(columnTypes, texts).map(([type, text]) => ({
  type,
  value: storeConverter(TEXT, type, "c")(text, makeContext()),
}));

function assertWellHeld(value, type) {
  if (types.isHeldAsString(type)) return assertEquals(typeof value, "string");
  if (type.kind === "double") return assert(Number.isFinite(value));
  assertEquals(value, toExact(BigInt(value)));
}

const MANY = { ...SEEDED, numRuns: 5000 };

Deno.test("any value can be stored in any column, and then stays as it is", () => {
  const property = fc.property(typedValues, columnTypes, ({ type, value }, column) => {
    const stored = storeConverter(type, column, "c")(value, makeContext());
    assertWellHeld(stored, column);
    assertEquals(
      storeConverter(column, column, "c")(stored, makeContext({ strict: true })),
      stored,
    );
  });
  fc.assert(property, MANY);
});

Deno.test("a strict statement stores what a lenient one does, or fails where that warns", () => {
  const property = fc.property(texts, columnTypes, (text, column) => {
    const store = storeConverter(TEXT, column, "c");
    const lenient = makeContext({ note() {} });
    const expected = store(text, lenient);
    try {
      assertEquals(store(text, makeContext({ strict: true })), expected);
      assertEquals(lenient.warnings, []);
    } catch (error) {
      if (!(error instanceof SqlError) || lenient.warnings.length === 0) throw error;
    }
  });
  fc.assert(property, MANY);
});

Deno.test("the text of a stored value fits its display length and stores as the same value", () => {
  const property = fc.property(typedValues, ({ type, value }) => {
    const text = formatter(type)(value);
    assert([...text].length <= displayLength(type), text);
    const isBytes = type.kind === "bit" || types.isByteString(type);
    const textType = isBytes ? types.stringType(100, "binary") : TEXT;
    assertEquals(storeConverter(textType, type, "c")(text, makeContext()), value);
  });
  fc.assert(property, MANY);
});

Deno.test("conversions and casts give NULL only where they say that they may", () => {
  const property = fc.property(typedValues, columnTypes, ({ type, value }, target) => {
    for (
      const [convert, mayGiveNull] of [
        [converter(type, target), conversionMayGiveNull(type, target)],
        [castConverter(type, target), castMayGiveNull(type, target)],
      ]
    ) {
      const result = convert === undefined ? value : convert(value, makeContext());
      if (result === null) assert(mayGiveNull);
      else assertWellHeld(result, target);
    }
  });
  fc.assert(property, MANY);
});

Deno.test("the common type of two types holds the values of each", () => {
  const property = fc.property(typedValues, columnTypes, ({ type, value }, other) => {
    const common = commonType([type, other], "UNION", collation);
    // No DECIMAL has room for more than 65 digits.
    if (common.kind === "decimal" && common.length === 65) return;
    assertWellHeld(storeConverter(type, common, "c")(value, makeContext({ strict: true })), common);
  });
  fc.assert(property, MANY);
});

Deno.test("the quick reader of numbers agrees with the general one", () => {
  const property = fc.property(fc.stringMatching(/^[-\d.]{0,16}$/), fc.nat(20), (text, scale) => {
    const quick = readPlainExact(text, scale);
    if (quick === undefined) return;
    assertEquals(readExact(text, scale), {
      value: quick,
      found: true,
      leftover: false,
      rounded: false,
    });
  });
  fc.assert(property, MANY);
});

Deno.test("a huge exponent is out of range rather than out of memory", () => {
  const context = makeContext();
  assertEquals(storeConverter(TEXT, types.INT, "c")("1e999999999999", context), 2 ** 31 - 1);
  assertEquals(storeConverter(TEXT, types.INT, "c")("1e-999999999999", context), 0);
  assertEquals(context.warnings, [1264]);
});

Deno.test("an integer literal is signed, then unsigned, then decimal", () => {
  const describe = (text) => {
    const { type, value } = literalValue("integer", text, collation);
    return [type.name, type.unsigned, value];
  };
  assertEquals(describe("007"), ["bigint", false, 7]);
  assertEquals(describe("9223372036854775807"), ["bigint", false, 2n ** 63n - 1n]);
  assertEquals(describe("9223372036854775808"), ["bigint", true, 2n ** 63n]);
  assertEquals(describe("18446744073709551616"), ["decimal", false, 2n ** 64n]);
});
