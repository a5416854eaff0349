import { assertEquals } from "@std/assert";
import fc from "fast-check";
import { doubleToExact, exactToDouble, formatDouble } from "../../src/values/double.ts";
import * as exact from "../../src/values/exact.ts";
import { DOUBLE, FLOATING_SCALE, makeType } from "../../src/values/types.ts";
import { SEEDED } from "./context.ts";

const { toExact } = exact;

function near(centre) {
  return fc.bigInt(centre - 50n, centre + 50n);
}

/** Integers of all sizes, and many around the limit of safe numbers. */
const integers = fc.oneof(
  near(0n),
  near(2n ** 53n),
  near(-(2n ** 53n)),
  near(94_906_266n),
  fc.bigInt(-(2n ** 53n), 2n ** 53n),
  fc.bigInt(-(10n ** 40n), 10n ** 40n),
);
const doubles = fc.double({ noNaN: true, noDefaultInfinity: true }).map((value) => value + 0);

Deno.test("exact arithmetic agrees with bigint and never gives -0 or a small bigint", () => {
  const property = fc.property(integers, integers, (left, right) => {
    const [a, b] = [toExact(left), toExact(right)];
    assertEquals(exact.addExact(a, b), toExact(left + right));
    assertEquals(exact.subtractExact(a, b), toExact(left - right));
    assertEquals(exact.multiplyExact(a, b), toExact(left * right));
    assertEquals(exact.negateExact(a), toExact(-left));
    if (right === 0n) return;
    assertEquals(exact.quotientExact(a, b), toExact(left / right));
    assertEquals(exact.remainderExact(a, b), toExact(left % right));
  });
  fc.assert(property, { ...SEEDED, numRuns: 3000 });
});

Deno.test("rescaling rounds halves away from zero", () => {
  const property = fc.property(integers, fc.integer({ min: 1, max: 30 }), (value, digits) => {
    const unit = 10n ** BigInt(digits);
    const expected = (value + (value < 0n ? -unit : unit) / 2n) / unit;
    assertEquals(exact.rescale(toExact(value), digits, 0), toExact(expected));
  });
  fc.assert(property, SEEDED);
});

Deno.test("a decimal of fifteen digits survives a trip through a double", () => {
  const digits = fc.bigInt(-(10n ** 15n), 10n ** 15n).map(toExact);
  const property = fc.property(digits, fc.nat(30), (value, scale) => {
    const double = exactToDouble(value, scale);
    assertEquals(double, Number(exact.formatDecimal(value, scale)));
    assertEquals(doubleToExact(double, scale), value);
  });
  fc.assert(property, SEEDED);
});

Deno.test("a printed double reads back as itself", () => {
  const property = fc.property(doubles, (value) => Number(formatDouble(value, DOUBLE)) === value);
  fc.assert(property, { ...SEEDED, numRuns: 3000 });
});

Deno.test("doubles and floats print as in MySQL", () => {
  const float = makeType("float", { scale: FLOATING_SCALE });
  const fixed = makeType("double", { length: 30, scale: 2 });
  for (
    const [value, type, expected] of [
      [1e14, DOUBLE, "100000000000000"],
      [1e15, DOUBLE, "1e15"],
      [1234567890123456.8, DOUBLE, "1234567890123456.8"],
      [1e-15, DOUBLE, "0.000000000000001"],
      [-1.5e-16, DOUBLE, "-1.5e-16"],
      [Math.fround(0.1), float, "0.1"],
      [Math.fround(1234567), float, "1234570"],
      [1234565, float, "1234560"],
      [-100001.5, float, "-100002"],
      [0.125, fixed, "0.12"],
      [-0.375, fixed, "-0.38"],
      [1.5, fixed, "1.50"],
      [1e23, fixed, "100000000000000000000000.00"],
    ]
  ) assertEquals(formatDouble(value, type), expected);
});
