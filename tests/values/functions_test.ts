// Calls every numeric and temporal function with awkward values of every type.
import { assert } from "@std/assert";
import fc from "fast-check";
import { SqlError } from "../../src/errors/sql_error.ts";
import { NUMERIC_FUNCTIONS } from "../../src/functions/numeric/mod.ts";
import { TEMPORAL_FUNCTIONS } from "../../src/functions/temporal/mod.ts";
import { converter, storeConverter } from "../../src/values/conversion/mod.ts";
import { DEFAULT_COLLATION, NULL_TYPE } from "../../src/values/types.ts";
import { makeContext, SEEDED } from "./context.ts";
import { assertWellHeld, TEXT, typedValues } from "./generators.ts";

function textOf(...choices) {
  return fc.constantFrom(...choices).map((value) => ({ type: TEXT, value }));
}

const anyValue = fc.oneof(
  { weight: 20, arbitrary: typedValues },
  { weight: 2, arbitrary: textOf("%Y-%m-%d %T.%f", "%j %U %w", "%x%v %W", "%d %H", "+14:00") },
  { weight: 1, arbitrary: fc.constant({ type: NULL_TYPE, value: null }) },
);
const units = textOf(
  "YEAR",
  "WEEK",
  "DAY",
  "SECOND",
  "MICROSECOND",
  "YEAR_MONTH",
  "DAY_MICROSECOND",
);
const UNIT_POSITIONS = new Map([
  ...["DATE_ADD", "DATE_SUB", "ADDDATE", "SUBDATE"].map((name) => [name, 2]),
  ...["EXTRACT", "TIMESTAMPADD", "TIMESTAMPDIFF"].map((name) => [name, 0]),
]);

function argumentsFor(name, { arity, parameters }) {
  const [min, max] = arity ?? [parameters.length, parameters.length];
  return fc.integer({ min, max: Math.min(max, 3) }).chain((length) =>
    fc.tuple(
      ...Array.from(
        { length },
        (_, index) => index === UNIT_POSITIONS.get(name) ? units : anyValue,
      ),
    )
  );
}

/** Does what the planner does with a table entry. Undefined stands for a NULL argument. */
function call(name, definition, given) {
  const context = makeContext({ systemVariable: () => 0, counters: {}, readClock: () => 0 });
  const convert = ({ type, value }, to = type) =>
    value === null ? null : (converter(type, to) ?? (() => value))(value, context);
  const signature = definition.resolve?.({
    name,
    types: given.map(({ type }) => type),
    collation: DEFAULT_COLLATION,
    sqlMode: context.sqlMode,
    isPlaceholder: () => false,
    constant: (position, type) => convert(given[position], type),
  }) ?? definition;
  const { parameters, returns, takesNulls, takesContext, createState, evaluate } = signature;
  const values = given.map((one, index) => convert(one, parameters[index] ?? parameters.at(-1)));
  if (values.includes(null) && !takesNulls) return undefined;
  const leading = [...takesContext ? [context] : [], ...createState ? [createState()] : []];
  return { type: returns, value: evaluate(...leading, ...values) };
}

Deno.test("a function gives a value of its declared type, or an SQL error", () => {
  for (
    const [name, definition] of Object.entries({ ...NUMERIC_FUNCTIONS, ...TEMPORAL_FUNCTIONS })
  ) {
    const property = fc.property(fc.constant(name), argumentsFor(name, definition), (_, given) => {
      let result;
      try {
        result = call(name, definition, given);
      } catch (error) {
        if (!(error instanceof SqlError)) throw error;
      }
      if (result === undefined) return;
      const { type, value } = result;
      if (value === null) return assert(type.nullable);
      assertWellHeld(value, type);
      // The result fits a column of that type, as CREATE TABLE … SELECT needs.
      if (type.kind === "string") assert([...value].length <= type.length);
      else storeConverter(type, type, "c")(value, makeContext({ strict: true }));
    });
    fc.assert(property, { ...SEEDED, numRuns: 200 });
  }
});
