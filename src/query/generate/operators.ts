/**
 * Writes the code for a plan tree. An operator is handed the code that consumes its rows and writes
 * it inside its own loop, so operators that need not see all rows first fuse into one.
 *
 * @module
 */
import type { Operator, OperatorOf } from "../plan/operators.ts";
import { KeyIndex } from "../runtime/key_index.ts";
import { KeyPasses } from "../runtime/spill/key_passes.ts";
import type { Code, Consume } from "./code.ts";
import { countBlock } from "./counting.ts";
import { produceDeferring, produceFilteredDeferring } from "./deferring.ts";
import { filter, lentValues, value } from "./expressions.ts";
import { produceGroups } from "./grouping.ts";
import { produceFiltered, produceOptional, produceOptionalJoin, produceRead } from "./joins.ts";
import { type HandOn, measured } from "./measuring.ts";
import { forEachPutAside, ifNew } from "./put_aside.ts";
import { produceSorted, produceWindow } from "./sorting.ts";

/** Writes `consume` where each of the operator's rows is the current one. */
export function produce(code: Code, operator: Operator, consume: Consume): void {
  if (operator.kind === "read" || operator.kind === "hashLookup") {
    produceRead(code, operator, consume);
  } else measured(code, operator, consume, (handOn) => write(code, operator, handOn));
}

function write(
  code: Code,
  operator: Exclude<Operator, { kind: "read" | "hashLookup" }>,
  consume: HandOn,
): void {
  switch (operator.kind) {
    case "oneRow":
      return code.block("", consume);
    case "filter":
      if (operator.deferral === undefined) return produceFiltered(code, operator, consume);
      return produceFilteredDeferring(code, operator, operator.deferral, consume);
    case "guard":
      return filter(code, operator.conditions, () => code.produce(operator.input, consume));
    case "join":
      return produceDeferring(
        code,
        operator.outer,
        operator.deferral,
        () => code.produce(operator.inner, consume),
      );
    case "optional":
      return produceOptional(code, operator, consume);
    case "optionalJoin":
      return produceOptionalJoin(code, operator, consume);
    case "extremes":
      return operator.inputs.forEach((input) => produceFirst(code, input, consume));
    case "append":
      return operator.inputs.forEach((input) => code.block("", () => code.produce(input, consume)));
    case "countRows":
      return produceRowCount(code, operator, consume);
    case "group":
      return produceGroups(code, operator, consume);
    case "window":
      return produceWindow(code, operator, consume);
    case "distinct":
      return produceDistinct(code, operator, consume);
    case "sort":
      return produceSorted(code, operator, "Infinity", consume);
    case "limit":
      return produceLimited(code, operator, consume);
    default:
      return operator satisfies never;
  }
}

/** As `produce`, and counts the rows that reach LIMIT, or else the end, for FOUND_ROWS(). */
export function produceCounted(code: Code, operator: Operator, consume: Consume): void {
  const count = "run.foundRows++;";
  countBlock(code, operator);
  if (operator.kind === "limit") {
    return measured(
      code,
      operator,
      consume,
      (handOn) => produceLimited(code, operator, handOn, count),
    );
  }
  code.produce(operator, () => {
    code.line(count);
    consume();
  });
}

function produceFirst(code: Code, input: Operator, consume: Consume): void {
  code.escapable((leave) =>
    code.produce(input, () => {
      consume();
      code.line(leave);
    })
  );
}

function produceRowCount(
  code: Code,
  { table, result }: OperatorOf<"countRows">,
  consume: Consume,
): void {
  code.block("", () => {
    code.bind(result, {
      code: code.let(`run.countRows(${code.constant(table)})`),
      nullable: false,
    });
    consume();
  });
}

function produceDistinct(
  code: Code,
  { input, values, keptIfDeferred: kept }: OperatorOf<"distinct">,
  consume: Consume,
): void {
  const defers = kept !== undefined && !code.isFull;
  const types = code.constant(values.map(({ type }) => type));
  const kind = code.constant(defers ? KeyPasses : KeyIndex);
  const seen = code.once({}, () => `new ${kind}(run, ${types})`);
  const passOnIfNew = (): void => {
    const key = code.fill(lentValues(code, values));
    if (defers) ifNew(code, seen, key, () => code.fill(lentValues(code, kept)), consume);
    else code.block(`if (${seen}.addNew(${key}))`, consume);
  };
  code.line(`${seen}.clear();`);
  code.produce(input, passOnIfNew);
  if (defers) forEachPutAside(code, seen, kept, passOnIfNew);
}

function produceLimited(
  code: Code,
  limit: OperatorOf<"limit">,
  consume: Consume,
  count = "",
): void {
  const { input, offset } = limit;
  const countsAll = limit.countsAll && count !== "";
  code.escapable((leave) => {
    const left = code.let(value(code, limit.count).code, "left");
    const skipped = code.let(offset === undefined ? "0" : value(code, offset).code, "skipped");
    const stopIfDone = countsAll ? "" : `if (${left} === 0) ${leave}`;
    const take = (): void => {
      code.line(count);
      code.line(`if (${skipped} > 0) ${skipped}--;`);
      code.block(`else if (${left} > 0)`, () => {
        code.line(`${left}--;`);
        consume();
        code.line(stopIfDone);
      });
    };
    code.line(stopIfDone);
    if (input.kind !== "sort" || countsAll) code.produce(input, take);
    else {measured(code, input, take, (handOn) =>
        produceSorted(code, input, `${left} + ${skipped}`, handOn));}
  });
}
