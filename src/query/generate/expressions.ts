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
import { mayBeLong, settleCall } from "../runtime/long_values.ts";
import { ValueSet } from "../runtime/value_set.ts";
import { anyNull, type Code, NULL_OPERAND, type Operand } from "./code.ts";
import { arrayOf, computeAll, SHORT_LIST } from "./lists.ts";
import { cut, inOnePiece, inPieces, LONG_LIST } from "./pieces.ts";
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
  code.depth++;
  const operand = isFixed(bound) && code.repeats ? hoisted(code, bound) : compute(code, bound);
  code.depth--;
  code.bind(bound, operand);
  return operand;
}

export function values(code: Code, bounds: readonly Bound[]): Operand[] {
  if (bounds.length > LONG_LIST) computeBeforehand(code, bounds);
  return bounds.map((bound) => value(code, bound));
}

/** Where many values need code of their own, has that in pieces. */
function computeBeforehand(code: Code, bounds: readonly Bound[]): void {
  const missing = [...new Set(bounds)].filter((bound) => needsCode(code, bound));
  if (missing.length <= LONG_LIST) return;
  const array = computeAll(code, missing);
  missing.forEach((bound, at) => code.bind(bound, { code: `${array}[${at}]`, nullable: true }));
}

function needsCode(code: Code, bound: Bound): boolean {
  return (bound.operands.length > 0 || bound.hasSubquery) && code.find(bound, true) === undefined;
}

function deservesPiece(code: Code, bound: Bound): boolean {
  if (!code.isFull) return false;
  const { operands } = bound;
  return bound.hasSubquery || operands.length > SHORT_LIST ||
    operands.some((operand) => needsCode(code, operand));
}

/** As `values`, for a consumer that takes `StoredString`s and keeps none. */
export function lentValues(code: Code, bounds: readonly Bound[]): Operand[] {
  if (bounds.length > LONG_LIST) computeBeforehand(code, bounds);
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
  if (deservesPiece(code, bound)) {
    return inOnePiece(code, bound, (inner) => value(inner, bound).code);
  }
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
    case "repeat":
      return writeRepeat(code, bound.operands);
    default:
      return code.subquery(bound);
  }
}

function writeRepeat(code: Code, [count, repeated]: readonly Bound[]): Operand {
  const times = value(code, count);
  const left = code.name("left");
  code.loop(`for (let ${left} = Number(${times.code}); ${left} > 0; ${left}--)`, () => {
    // What never changes must be computed each time all the same.
    code.repeats = false;
    value(code, repeated);
  });
  return unlessNull(code, [times], "0");
}

function fromTest(code: Code, bound: Bound): Operand {
  return { code: code.let(`${test(code, bound)} ? 1 : 0`), nullable: false };
}

function writeCall(code: Code, bound: BoundOf<"call">): Operand {
  const list = bound.operands.length > LONG_LIST ? arrayOf(code, bound.operands) : undefined;
  // One operand stands for all of a long list, in the test for NULL.
  const operands = list === undefined
    ? values(code, bound.operands)
    : [{ code: code.let(`${list}.includes(null) ? null : ${list}`), nullable: true }];
  const parameters = list === undefined ? operands.map((operand) => operand.code) : [`...${list}`];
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

// In AND, OR, CASE and COALESCE the first operand is always computed. It is written before the
// block of the others, so that its parts are known to them, also in pieces, and to what follows.

function writeConnective(code: Code, op: "and" | "or", operands: readonly Bound[]): Operand {
  const result = code.let(op === "and" ? "1" : "0");
  value(code, operands[0]);
  code.escapable((leave) => {
    const consume = (operand: string): void => {
      const decides = op === "and" ? `${operand} === 0` : `${operand} !== 0`;
      code.line(`if (${operand} === null) ${result} = null;`);
      code.line(`else if (${decides}) { ${result} = ${op === "and" ? 0 : 1}; ${leave} }`);
    };
    if (operands.length <= LONG_LIST) {
      for (const bound of operands) consume(value(code, bound).code);
    } else {
      const write = (inner: Code, part: Bound[]): string => writeConnective(inner, op, part).code;
      inPieces(code, { parts: cut(operands), expressions: operands, write, consume });
    }
  });
  return { code: result, nullable: true };
}

/** Without a result for otherwise, which a piece has not, it gives `undefined`. */
function writeCase(code: Code, operands: readonly Bound[]): Operand {
  const result = code.let("undefined");
  let nullable = false;
  const choose = (bound: Bound): void => {
    const operand = value(code, bound);
    nullable ||= operand.nullable;
    code.line(`${result} = ${operand.code};`);
  };
  const isLong = operands.length > LONG_LIST;
  const firstTest = operands.length > 1 ? test(code, operands[0]) : "";
  code.escapable((leave) => {
    const inlineCount = isLong ? 2 : operands.length;
    for (let when = 0; when + 1 < inlineCount; when += 2) {
      code.block(`if (${when === 0 ? firstTest : test(code, operands[when])})`, () => {
        choose(operands[when + 1]);
        code.line(leave);
      });
    }
    if (isLong) {
      nullable = true;
      const rest = operands.slice(inlineCount);
      inPieces(code, {
        parts: cut(rest),
        expressions: rest,
        write: (inner, part) => writeCase(inner, part).code,
        consume: (found) => code.line(`if ((${result} = ${found}) !== undefined) ${leave}`),
      });
    } else if (operands.length % 2 === 1) choose(operands[operands.length - 1]);
  });
  return { code: result, nullable };
}

function writeCoalesce(code: Code, operands: readonly Bound[]): Operand {
  const result = code.let("null");
  let { nullable } = value(code, operands[0]);
  code.escapable((leave) => {
    const consume = (operand: string): void =>
      code.line(`if ((${result} = ${operand}) !== null) ${leave}`);
    if (operands.length > LONG_LIST) {
      const write = (inner: Code, part: Bound[]): string => writeCoalesce(inner, part).code;
      return inPieces(code, { parts: cut(operands), expressions: operands, write, consume });
    }
    for (const bound of operands) {
      const operand = value(code, bound);
      nullable &&= operand.nullable;
      consume(operand.code);
    }
  });
  return { code: result, nullable };
}

/** A JavaScript condition that holds when the value is true or, with `wanted` off, when it is false. */
export function test(code: Code, bound: Bound, wanted = true): string {
  const { operands } = bound;
  const isInline = bound.op !== "column" && code.find(bound) === undefined &&
    !(isFixed(bound) && code.repeats) && !deservesPiece(code, bound);
  const holds = (condition: string): string => wanted ? `(${condition})` : `!(${condition})`;
  // These have no other code, so they are written here even when they could be hoisted.
  if (bound.op === "isNull") return holds(`${value(code, operands[0]).code} === null`);
  if (bound.op === "isTrue") return holds(test(code, operands[0]));
  if (bound.op === "compare" && bound.operator === "<=>") {
    return holds(sameOrBothNull(code, bound.domain, values(code, operands)));
  }
  if (isInline && bound.op === "compare" && !mayTestInPage(bound)) {
    const pair = values(code, operands);
    const operator = wanted ? bound.operator : oppositeOf(bound.operator);
    const present = pair.filter(({ nullable }) => nullable).map((operand) =>
      `${operand.code} !== null`
    );
    return `(${[...present, comparison(code, operator, bound.domain, pair)].join(" && ")})`;
  }
  if (isInline && bound.op === "not") return test(code, operands[0], !wanted);
  if (isInline && (bound.op === "and" || bound.op === "or")) {
    return testAll(code, operands, wanted, (bound.op === "and") === wanted);
  }
  const operand = value(code, bound).code;
  return wanted ? `(${operand} !== null && ${operand} !== 0)` : `(${operand} === 0)`;
}

/** A condition that holds when `test` holds for every operand or, with `needsAll` off, for any. */
function testAll(
  code: Code,
  operands: readonly Bound[],
  wanted: boolean,
  needsAll: boolean,
): string {
  const result = code.let(String(!needsAll), "passes");
  const firstTest = test(code, operands[0], wanted);
  const rest = operands.slice(1);
  code.escapable((leave) => {
    const consume = (holds: string): void =>
      code.line(`if (${needsAll ? "!" : ""}${holds}) ${leave}`);
    consume(firstTest);
    if (operands.length <= LONG_LIST) {
      for (const operand of rest) consume(test(code, operand, wanted));
    } else {
      const write = (inner: Code, part: Bound[]): string => testAll(inner, part, wanted, needsAll);
      inPieces(code, { parts: cut(rest), expressions: rest, write, consume });
    }
    code.line(`${result} = ${needsAll};`);
  });
  return result;
}

/** Writes `otherwise` for rows that fail any condition. It must leave the block. */
export function requireAll(code: Code, conditions: readonly Bound[], otherwise: string): void {
  const check = (holds: string): void => code.line(`if (!${holds}) ${otherwise}`);
  if (conditions.length > LONG_LIST) check(testAll(code, conditions, true, true));
  else for (const condition of conditions) check(test(code, condition));
}

/** Goes on with `write` only for rows that pass every condition. */
export function filter(code: Code, conditions: readonly Bound[], write: () => void): void {
  if (conditions.length === 0) return write();
  code.escapable((leave) => {
    requireAll(code, conditions, leave);
    write();
  });
}

const stateKeys = new WeakMap<Bound, object>();

/** A call's state needs a slot apart from the one that its own value may have. */
function stateKeyOf(call: Bound): object {
  return stateKeys.get(call) ?? stateKeys.set(call, {}).get(call)!;
}
