/**
 * Writes the code for an expression. Only comparison, arithmetic and logic have templates; all else
 * is a call of a plain function.
 *
 * @module
 */
import { isTask } from "../../functions/definition.ts";
import type { ComparisonOperator } from "../../sql/mod.ts";
import { comparatorOf } from "../../values/ordering.ts";
import { getCollation } from "../../values/text/mod.ts";
import { isHeldAsString, type SqlType } from "../../values/types.ts";
import { oppositeOf } from "../bind/operators/comparison.ts";
import { type Bound, type BoundOf, isFixed } from "../plan/bound.ts";
import { ValueSet } from "../runtime/key_index.ts";
import { mayBeLong, settleCall } from "../runtime/long_values.ts";
import { anyNull, type Code, NULL_OPERAND, type Operand } from "./code.ts";
import { arrayOf, SHORT_LIST } from "./lists.ts";
import { mayTestInPage, testInPage } from "./stored_tests.ts";

/** Writes what computes the value, unless that was done already, and says where it is. */
export function value(code: Code, bound: Bound): Operand {
  if (bound.op === "constant") {
    return bound.value === null
      ? NULL_OPERAND
      : { code: code.constant(bound.value), nullable: false };
  }
  const known = code.find(bound);
  if (known !== undefined) return known;
  const operand = isFixed(bound) && code.repeats ? hoisted(code, bound) : compute(code, bound);
  code.bind(bound, operand);
  return operand;
}

export function values(code: Code, bounds: readonly Bound[]): Operand[] {
  return bounds.map((bound) => value(code, bound));
}

/** As `values`, for a consumer that takes `StoredString`s and keeps none. */
export function lentValues(code: Code, bounds: readonly Bound[]): Operand[] {
  return bounds.map((bound) => {
    const mayBeStored = bound.op !== "constant" && isHeldAsString(bound.type);
    return (mayBeStored ? code.find(bound, true) : undefined) ?? value(code, bound);
  });
}

function hoisted(code: Code, bound: Bound): Operand {
  let nullable = true;
  const name = code.once(bound, () => {
    const operand = compute(code, bound);
    nullable = operand.nullable;
    return operand.code;
  });
  return { code: name, nullable };
}

/** NULL if any operand is, and otherwise `expression`. */
function unlessNull(
  code: Code,
  operands: readonly Operand[],
  expression: string,
  nullable = false,
): Operand {
  const isNull = anyNull(operands);
  const guarded = isNull === "" ? expression : `${isNull} ? null : ${expression}`;
  return { code: code.let(guarded), nullable: nullable || isNull !== "" };
}

function compute(code: Code, bound: Bound): Operand {
  return testInPage(code, bound, () => computeFromValues(code, bound)) ??
    computeFromValues(code, bound);
}

function computeFromValues(code: Code, bound: Bound): Operand {
  switch (bound.op) {
    case "constant":
      return value(code, bound);
    case "column":
      throw new Error("Cannot read a column of a source that has no current row");
    case "input":
      return {
        code: code.let(`execution.inputs.values[${bound.index}]`),
        nullable: bound.type.nullable,
      };
    case "variable":
      return { code: code.let(`execution.inputs.variables.frame[${bound.slot}]`), nullable: true };
    case "call":
      return writeCall(code, bound);
    case "arithmetic":
      return writeArithmetic(code, bound);
    case "compare": {
      if (bound.operator === "<=>") return fromTest(code, bound);
      const operands = values(code, bound.operands);
      return unlessNull(
        code,
        operands,
        `${comparison(code, bound.operator, bound.domain, operands)} ? 1 : 0`,
      );
    }
    case "in":
      return writeInList(code, bound);
    case "not": {
      const operand = value(code, bound.operands[0]);
      return unlessNull(code, [operand], `${operand.code} === 0 ? 1 : 0`);
    }
    case "isNull":
    case "isTrue":
      return fromTest(code, bound);
    case "and":
    case "or":
      return writeConnective(code, bound.op, bound.operands);
    case "list":
      return { code: code.let(arrayOf(code, bound.operands)), nullable: false };
    case "case":
      return writeCase(code, bound.operands);
    case "coalesce":
      return writeCoalesce(code, bound.operands);
    default:
      return code.subquery(bound);
  }
}

function fromTest(code: Code, bound: Bound): Operand {
  return { code: code.let(`${test(code, bound)} ? 1 : 0`), nullable: false };
}

function writeCall(code: Code, bound: BoundOf<"call">): Operand {
  const operands = values(code, bound.operands);
  const parameters = operands.map((operand) => operand.code);
  const { createState } = bound;
  if (createState !== undefined) {
    parameters.unshift(code.once(stateKeyOf(bound), () => `${code.constant(createState)}()`));
  }
  if (bound.takesContext) parameters.unshift("execution");
  if (bound.role === "conversion") parameters.push("execution");
  const invocation = `${code.constant(bound.evaluate)}(${parameters.join(", ")})`;
  // A function's own word on NULL is not relied on: a wrong one would let NULL pass as a number.
  const tested = bound.takesNulls ? [] : operands;
  const result = unlessNull(
    code,
    tested,
    bound.pauses ? `(yield* ${invocation})` : invocation,
    true,
  );
  if (bound.mayPause) {
    code.line(
      `if (${code.constant(isTask)}(${result.code})) ${result.code} = yield* ${result.code};`,
    );
  }
  const long = operands.filter((_, position) => mayBeLong(bound.operands[position].type));
  if (long.length > 0 || mayBeLong(bound.type)) {
    const length = long.map((text) => `(${text.code}?.length ?? 0)`).join(" + ") || "0";
    code.line(`${result.code} = ${code.constant(settleCall)}(${result.code}, ${length});`);
    code.offerPause();
  }
  return result;
}

function writeArithmetic(
  code: Code,
  { operands, operator, exactly, type }: BoundOf<"arithmetic">,
): Operand {
  const [left, right] = values(code, operands);
  const result = code.let("0");
  const plain = `(${result} = ${left.code} ${operator} ${right.code})`;
  const fallback = `${code.constant(exactly)}(${left.code}, ${right.code})`;
  if (type.kind === "double") {
    return unlessNull(code, [left, right], `Math.abs${plain} < Infinity ? ${result} : ${fallback}`);
  }
  const areNumbers = `typeof ${left.code} === "number" && typeof ${right.code} === "number"`;
  const lowest = type.unsigned ? 0 : -Number.MAX_SAFE_INTEGER;
  const isSafe = `${plain} <= ${Number.MAX_SAFE_INTEGER} && ${result} >= ${lowest}`;
  // Adding zero turns the -0 of a product into 0.
  return unlessNull(
    code,
    [left, right],
    `${areNumbers} && ${isSafe} ? ${result} + 0 : ${fallback}`,
  );
}

const JAVASCRIPT_OPERATORS: Readonly<Record<ComparisonOperator, string>> = {
  "=": "===",
  "<=>": "===",
  "<>": "!==",
  "<": "<",
  "<=": "<=",
  ">": ">",
  ">=": ">=",
};

/** Compares two operands that are not NULL. */
function comparison(
  code: Code,
  operator: ComparisonOperator,
  domain: SqlType,
  [left, right]: readonly Operand[],
): string {
  const symbol = JAVASCRIPT_OPERATORS[operator];
  if (!isHeldAsString(domain)) return `${left.code} ${symbol} ${right.code}`;
  const pair = `(${left.code}, ${right.code})`;
  if (domain.kind === "json" || symbol.length < 3) {
    return `${code.constant(comparatorOf(domain))}${pair} ${symbol} 0`;
  }
  return `${operator === "<>" ? "!" : ""}${
    code.constant(getCollation(domain.collation).equals)
  }${pair}`;
}

export function sameOrBothNull(code: Code, domain: SqlType, pair: readonly Operand[]): string {
  const isIdentical = `${pair[0].code} === ${pair[1].code}`;
  if (!isHeldAsString(domain)) return isIdentical;
  return `(${isIdentical} || !(${anyNull(pair) || "false"}) && ${
    comparison(code, "=", domain, pair)
  })`;
}

function writeInList(code: Code, bound: BoundOf<"in">): Operand {
  const [subject, ...list] = bound.operands;
  const operand = value(code, subject);
  if (list.length <= SHORT_LIST && !isHeldAsString(bound.domain)) {
    const items = values(code, list);
    const isAmong = items.map((item) => `${operand.code} === ${item.code}`).join(" || ");
    const isUnknown = anyNull(items);
    const otherwise = isUnknown === "" ? "0" : `${isUnknown} ? null : 0`;
    return unlessNull(code, [operand], `${isAmong} ? 1 : ${otherwise}`, isUnknown !== "");
  }
  const set = code.once(
    bound.operands,
    () =>
      `new ${code.constant(ValueSet)}(run, ${code.constant([bound.domain])}).addEach(${
        arrayOf(code, list)
      })`,
  );
  return { code: code.let(`${set}.contains(${code.fill([operand])})`), nullable: true };
}

function writeConnective(code: Code, op: "and" | "or", operands: readonly Bound[]): Operand {
  const result = code.let(op === "and" ? "1" : "0");
  code.escapable((leave) => {
    for (const bound of operands) {
      code.block("", () => {
        const operand = value(code, bound).code;
        const decides = op === "and" ? `${operand} === 0` : `${operand} !== 0`;
        code.line(`if (${operand} === null) ${result} = null;`);
        code.line(`else if (${decides}) { ${result} = ${op === "and" ? 0 : 1}; ${leave} }`);
      });
    }
  });
  return { code: result, nullable: true };
}

function writeCase(code: Code, operands: readonly Bound[]): Operand {
  const result = code.let("null");
  let nullable = false;
  const choose = (bound: Bound): void => {
    const operand = value(code, bound);
    nullable ||= operand.nullable;
    code.line(`${result} = ${operand.code};`);
  };
  code.escapable((leave) => {
    for (let when = 0; when + 1 < operands.length; when += 2) {
      code.block(`if (${test(code, operands[when])})`, () => {
        choose(operands[when + 1]);
        code.line(leave);
      });
    }
    choose(operands.at(-1)!);
  });
  return { code: result, nullable };
}

function writeCoalesce(code: Code, operands: readonly Bound[]): Operand {
  const result = code.let("null");
  let nullable = true;
  code.escapable((leave) => {
    for (const bound of operands) {
      const operand = value(code, bound);
      nullable &&= operand.nullable;
      code.line(`if ((${result} = ${operand.code}) !== null) ${leave}`);
    }
  });
  return { code: result, nullable };
}

/** A JavaScript condition that holds when the value is true or, with `wanted` off, when it is false. */
export function test(code: Code, bound: Bound, wanted = true): string {
  const { operands } = bound;
  const isInline = bound.op !== "column" && code.find(bound) === undefined &&
    !(isFixed(bound) && code.repeats);
  const holds = (condition: string): string => wanted ? `(${condition})` : `!(${condition})`;
  // These have no other code, so they are written here even when they could be hoisted.
  if (bound.op === "isNull") return holds(`${value(code, operands[0]).code} === null`);
  if (bound.op === "isTrue") return holds(test(code, operands[0]));
  if (bound.op === "compare" && bound.operator === "<=>") {
    return holds(sameOrBothNull(code, bound.domain, values(code, operands)));
  }
  if (isInline && bound.op === "compare" && !mayTestInPage(bound)) {
    const pair = values(code, operands);
    const operator = wanted ? bound.operator : oppositeOf(bound.operator)!;
    const present = pair.filter(({ nullable }) => nullable).map((operand) =>
      `${operand.code} !== null`
    );
    return `(${[...present, comparison(code, operator, bound.domain, pair)].join(" && ")})`;
  }
  if (isInline && bound.op === "not") return test(code, operands[0], !wanted);
  if (isInline && (bound.op === "and" || bound.op === "or")) {
    const needsAll = (bound.op === "and") === wanted;
    const result = code.let(String(!needsAll), "passes");
    code.escapable((leave) => {
      for (const operand of operands) {
        code.line(`if (${needsAll ? "!" : ""}${test(code, operand, wanted)}) ${leave}`);
      }
      code.line(`${result} = ${needsAll};`);
    });
    return result;
  }
  const operand = value(code, bound).code;
  return wanted ? `(${operand} !== null && ${operand} !== 0)` : `(${operand} === 0)`;
}

/** Goes on with `write` only for rows that pass every condition. */
export function filter(code: Code, conditions: readonly Bound[], write: () => void): void {
  if (conditions.length === 0) return write();
  code.escapable((leave) => {
    for (const condition of conditions) code.line(`if (!${test(code, condition)}) ${leave}`);
    write();
  });
}

const stateKeys = new WeakMap<Bound, object>();

/** A call's state needs a slot apart from the one that its own value may have. */
function stateKeyOf(call: Bound): object {
  return stateKeys.get(call) ?? stateKeys.set(call, {}).get(call)!;
}
