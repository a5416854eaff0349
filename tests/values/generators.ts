/** Types of every kind, and awkward values of them. */
import { assert, assertEquals } from "@std/assert";
import fc from "fast-check";
import { storeConverter } from "../../src/values/conversion/mod.ts";
import { toExact } from "../../src/values/exact.ts";
import * as types from "../../src/values/types.ts";
import { makeContext } from "./context.ts";

const { makeType, DEFAULT_COLLATION: collation } = types;
export const TEXT = types.stringType(100, collation);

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

export const columnTypes = fc.constantFrom(...COLUMN_TYPES);
const numberTexts = fc.stringMatching(/^-?\d{1,22}(\.\d{1,8})?(e-?\d{1,3})?$/);
export const texts = fc.oneof(
  numberTexts,
  fc.stringMatching(/^-?\d{1,4}(\.\d{1,3})?$/),
  fc.stringMatching(/^(19|20|00|99)\d\d-[01]\d-[0-3]\d( [0-2]\d:59:[0-5]9(\.9{1,7})?)?$/),
  fc.stringMatching(/^-?(\d )?\d{1,3}:[0-5]\d:[0-6]\d(\.\d{1,7})?$/),
  fc.stringMatching(/^(one|TWO|,| |å|😀){0,4}$/u),
  fc.string(),
);

/** A type, and a value that a column of that type holds. */
export const typedValues = fc.tuple(columnTypes, texts).map(([type, text]) => ({
  type,
  value: storeConverter(TEXT, type, "c")(text, makeContext()),
}));

export function assertWellHeld(value, type) {
  if (types.isHeldAsString(type)) return assertEquals(typeof value, "string");
  if (type.kind === "double") return assert(Number.isFinite(value));
  assertEquals(value, toExact(BigInt(value)));
}
