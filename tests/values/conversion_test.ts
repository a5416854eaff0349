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
import * as types from "../../src/values/types.ts";
import { makeContext, SEEDED } from "./context.ts";
import { assertWellHeld, columnTypes, TEXT, texts, typedValues } from "./generators.ts";

const collation = types.DEFAULT_COLLATION;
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
