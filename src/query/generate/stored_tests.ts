/** Writes LIKE, = and IN on a text column so that they first try its bytes, without making a string. */
import { EqualityMatcher, getCollation, UNDECIDED } from "../../values/text/mod.ts";
import { isByteString, type Value } from "../../values/types.ts";
import { type Bound, isFixed } from "../plan/bound.ts";
import type { Code, Operand } from "./code.ts";

import { arrayOf } from "./lists.ts";

const MAX_CHOICES = 8;

export function mayTestInPage(bound: Bound): boolean {
  const [subject, ...others] = bound.operands;
  if (subject?.op !== "column" || subject.type.kind !== "string" || isByteString(subject.type)) {
    return false;
  }
  if (others.length > MAX_CHOICES || !others.every(isFixed)) return false;
  if (bound.op === "call") return bound.role === "like";
  const isEquality = bound.op === "in" ||
    (bound.op === "compare" && ["=", "<>"].includes(bound.operator));
  return isEquality && bound.domain.kind === "string";
}

/** `general` writes the code for when the bytes do not decide. Gives nothing if there are no bytes. */
export function testInPage(code: Code, bound: Bound, general: () => Operand): Operand | undefined {
  if (!code.repeats || !mayTestInPage(bound)) return undefined;
  const [subject, ...others] = bound.operands;
  const stored = code.find(subject, true)!;
  if (!stored.isStored) return undefined;

  let matcher: string;
  if ("domain" in bound) {
    const collation = getCollation(bound.domain.collation);
    const create = (choices: readonly Value[]): EqualityMatcher | null =>
      choices.includes(null) ? null : new EqualityMatcher(choices as string[], collation);
    matcher = code.once(create, () => `${code.constant(create)}(${arrayOf(code, others)})`);
  } else matcher = code.value(others[0]).code;

  const text = stored.code;
  const verdict = `${matcher}.testBytes(${text}.bytes, ${text}.start, ${text}.end)`;
  const hasNoBytes = `${text} === null || typeof ${text} === "string"`;
  const result = code.let(`${hasNoBytes} || ${matcher} === null ? ${UNDECIDED} : ${verdict}`);
  code.block(`if (${result} === ${UNDECIDED})`, () => code.line(`${result} = ${general().code};`));
  if (bound.op === "compare" && bound.operator === "<>") {
    code.line(`else ${result} = 1 - ${result};`);
  }
  return { code: result, nullable: true };
}
