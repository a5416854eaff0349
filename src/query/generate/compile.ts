/** Compiles plans into functions. */
import { runToEnd, type Task } from "../../base/task.ts";
import type { Execution } from "../../execution/execution.ts";
import type { RowSink } from "../../execution/results.ts";
import type { Value } from "../../values/types.ts";
import type { Assignment } from "../changes.ts";
import type { Block, Source } from "../plan/block.ts";
import type { Bound } from "../plan/bound.ts";
import { planOf } from "../plan/operators.ts";
import type { Meters } from "../runtime/meters.ts";
import { PlanRun } from "../runtime/plan_run.ts";
import { Code, type Writers } from "./code.ts";
import { filter, lentValues, test, value, values } from "./expressions.ts";
import { produce, produceCounted } from "./operators.ts";
import { cut, LONG_LIST } from "./pieces.ts";
import { arrayReader } from "./sources.ts";
import { writeSubquery } from "./subqueries.ts";

const WRITERS: Writers = { operator: produce, value, subquery: writeSubquery };

export type CompiledQuery = (run: PlanRun, sink: RowSink) => Task;

/** With `passesStored`, strings reach the sink as bytes, where they can. */
export function compileQuery(block: Block, passesStored = false): CompiledQuery {
  return Code.compile(
    WRITERS,
    ["sink"],
    false,
    (code) =>
      produceCounted(code, planOf(block), () => {
        const row = (passesStored ? lentValues : values)(code, block.outputs);
        code.line(`if (sink.row(${code.fill(row)})) yield* sink.drain();`);
      }),
  );
}

/** For one run, which `meters` measure. The rows are computed, and passed to no sink. */
export function compileMeasured(block: Block, meters: Meters): (run: PlanRun) => Task {
  return Code.compile(
    { ...WRITERS, meters },
    [],
    false,
    (code) => produceCounted(code, planOf(block), () => void lentValues(code, block.outputs)),
  );
}

/** The rows that expressions about a row being written can see besides it. */
export interface RowSurroundings {
  /** Holds `other`. */
  readonly otherSource?: Source;
  /** The nodes whose values `found` has, from position `foundAt` on. */
  readonly found?: readonly Bound[];
  readonly foundAt?: number;
}

export type CompiledAssignments = (
  run: PlanRun,
  row: Value[],
  found?: readonly Value[],
  other?: readonly Value[],
) => Task;

/** Each assignment sees those before it. */
export function compileAssignments(
  source: Source,
  assignments: readonly Assignment[],
  { otherSource, found = [], foundAt = 0 }: RowSurroundings = {},
): CompiledAssignments {
  if (assignments.length > LONG_LIST) {
    const [parts, compiled] = [cut(assignments), [] as CompiledAssignments[]];
    return function* (...given) {
      for (const [index, part] of parts.entries()) {
        if (compiled[index] === undefined) yield;
        compiled[index] ??= compileAssignments(source, part, { otherSource, found, foundAt });
        yield* compiled[index](...given);
      }
    };
  }
  return Code.compile(WRITERS, ["row", "found", "other"], true, (code) => {
    found.forEach((bound, position) => {
      const isOwn = bound.op === "column" && bound.source === source;
      if (!isOwn) code.bind(bound, { code: `found[${foundAt + position}]`, nullable: true });
    });
    code.bindSource(source, arrayReader("row"));
    if (otherSource !== undefined) code.bindSource(otherSource, arrayReader("other"));
    for (const { column, value: assigned } of assignments) {
      code.block("", () => code.line(`row[${column}] = ${value(code, assigned).code};`));
    }
  });
}

export type CompiledChoice = (
  run: PlanRun,
  row: readonly (Value | undefined)[],
  index: number,
) => Task<Value>;

/** Starting a generator costs in proportion to its size, and an INSERT may have very many values. */
const CHOICES_PER_FUNCTION = 32;

/** A function that computes any one of the expressions, over a row that may still have gaps. */
export function compileChoice(source: Source, expressions: readonly Bound[]): CompiledChoice {
  const functions: CompiledChoice[] = [];
  const compileFrom = (first: number): CompiledChoice =>
    Code.compile(WRITERS, ["row", "index"], false, (code) => {
      code.bindSource(source, (column) => ({ code: `(row[${column}] ?? null)`, nullable: true }));
      code.block(
        "switch (index)",
        () =>
          expressions.slice(first, first + CHOICES_PER_FUNCTION).forEach((expression, index) =>
            code.block(`case ${index}:`, () => code.line(`return ${value(code, expression).code};`))
          ),
      );
    });
  return (run, row, index) => {
    const within = index % CHOICES_PER_FUNCTION;
    return (functions[Math.floor(index / CHOICES_PER_FUNCTION)] ??= compileFrom(index - within))(
      run,
      row,
      within,
    );
  };
}

export type CompiledTests = (run: PlanRun, row: readonly Value[]) => Task<number>;

/** A function that gives the position of the first condition that a row fails, or -1. */
export function compileTests(
  source: Source,
  conditions: readonly Bound[],
  nullPasses: boolean,
): CompiledTests {
  if (conditions.length > LONG_LIST) {
    const [parts, compiled] = [cut(conditions), [] as CompiledTests[]];
    return function* (run, row) {
      for (const [index, part] of parts.entries()) {
        if (compiled[index] === undefined) yield;
        compiled[index] ??= compileTests(source, part, nullPasses);
        const failed = yield* compiled[index](run, row);
        if (failed >= 0) return index * parts[0].length + failed;
      }
      return -1;
    };
  }
  return Code.compile(WRITERS, ["row"], true, (code) => {
    code.bindSource(source, arrayReader("row"));
    conditions.forEach((condition, index) => {
      const fails = nullPasses ? test(code, condition, false) : `!${test(code, condition)}`;
      code.line(`if (${fails}) return ${index};`);
    });
    code.line("return -1;");
  });
}

function runNow<Result>(execution: Execution, write: (code: Code) => void): Result {
  const run = new PlanRun(execution);
  try {
    return runToEnd(Code.compile<(run: PlanRun) => Task<Result>>(WRITERS, [], false, write)(run));
  } finally {
    run.close();
  }
}

/** For an expression that has nothing to wait for. */
export function evaluateNow(execution: Execution, bound: Bound): Value {
  return runNow(execution, (code) => code.line(`return ${value(code, bound).code};`));
}

export function countPassing(
  execution: Execution,
  source: Source,
  conditions: readonly Bound[],
  rows: readonly (readonly Value[])[],
): number {
  return runNow(execution, (code) => {
    const count = code.let("0", "count");
    code.loop(`for (const row of ${code.constant(rows)})`, () => {
      code.bindSource(source, arrayReader("row"));
      filter(code, conditions, () => code.line(`${count}++;`));
    });
    code.line(`return ${count};`);
  });
}
