/**
 * Writes the stages of a block. A stage is handed the code that consumes its rows and writes it
 * inside its own loop, so stages that need not see all rows first fuse into one.
 *
 * @module
 */
import type { SortRule } from "../../values/ordering.ts";
import {
  type Block,
  expressionsOfWindow,
  type Feed,
  type FrameEdge,
  valuesToKeep,
} from "../plan/block.ts";
import type { Bound } from "../plan/bound.ts";
import { KeyIndex } from "../runtime/key_index.ts";
import { Sorter, SortOrder } from "../runtime/sorter.ts";
import { type Edge, WindowLayout, WindowScan } from "../runtime/windows.ts";
import type { Code, Operand } from "./code.ts";
import { filter, lentValues, value, values } from "./expressions.ts";
import { produceGroups } from "./grouping.ts";
import { produceJoin } from "./joins.ts";

type Consume = () => void;

/**
 * Writes `consume` where each of the block's rows is the current one, so that its outputs can be
 * computed. `counter` names something to count the rows that reach LIMIT in.
 */
export function produce(code: Code, block: Block, consume: Consume, counter?: string): void {
  const count = (): void => counter === undefined ? undefined : code.line(`${counter}++;`);
  if (block.limit === undefined) {
    return produceSorted(code, block, "Infinity", () => {
      count();
      consume();
    });
  }
  const countsAll = block.countsFoundRows && counter !== undefined;
  code.escapable((leave) => {
    const left = code.let(value(code, block.limit!).code, "left");
    const skipped = code.let(
      block.offset === undefined ? "0" : value(code, block.offset).code,
      "skipped",
    );
    const stopIfDone = countsAll ? "" : `if (${left} === 0) ${leave}`;
    code.line(stopIfDone);
    produceSorted(code, block, countsAll ? "Infinity" : `${left} + ${skipped}`, () => {
      count();
      code.line(`if (${skipped} > 0) ${skipped}--;`);
      code.block(`else if (${left} > 0)`, () => {
        code.line(`${left}--;`);
        consume();
        code.line(stopIfDone);
      });
    });
  });
}

export function produceFeed(
  code: Code,
  { block, result, values: wanted }: Feed,
  consume: (row: Operand[]) => void,
): void {
  code.block("", () =>
    produce(code, block, () => {
      values(code, block.outputs).forEach((operand, position) =>
        code.bind(result.column(position), operand)
      );
      consume(values(code, wanted));
    }));
}

/** Sorts rows made of `keys` and `others`, and gives the `Sorter`. */
function sortRows(
  code: Code,
  block: Block,
  sorting: { rules: readonly SortRule[]; row: readonly Bound[]; wanted: string },
  produceRows: (code: Code, consume: Consume) => void,
): string {
  const { rules, row, wanted } = sorting;
  const order = code.constant(new SortOrder(rules));
  const sorter = code.let(`new ${code.constant(Sorter)}(run, ${order}, ${wanted})`, "sorter");
  const fill = (inner: Code): void =>
    produceRows(inner, () => {
      const isWanted = wanted === "Infinity"
        ? ""
        : `if (${sorter}.admits(${lentValues(inner, [row[0]])[0].code}))`;
      inner.block(isWanted, () =>
        inner.line(`${sorter}.add(${inner.fill(lentValues(inner, row))});`));
    });
  if (block.outerSources.length > 0) fill(code);
  else code.line(`${code.subroutine(fill, [sorter])};`);
  code.line(`yield* ${sorter}.sort();`);
  return sorter;
}

function bindRow(code: Code, row: readonly Bound[], array: string): void {
  row.forEach((bound, position) => code.bindLent(bound, `${array}[${position}]`));
}

/** Outputs are computed after the sort, and so only for the rows that LIMIT lets through. */
function produceSorted(code: Code, block: Block, wanted: string, consume: Consume): void {
  if (block.orderBy.length === 0 || block.plan!.isOrdered) {
    return produceDistinct(code, block, consume);
  }
  const keys = block.orderBy.map((key) => key.value);
  const computed = block.isDistinct ? [...keys, ...block.outputs] : keys;
  const kept = valuesToKeep(block.outputs, block.ownSources(), computed);
  const row = [...keys, ...kept.filter((bound) => !keys.includes(bound))];
  const rules = block.orderBy.map(({ value, descending }) => ({ type: value.type, descending }));
  const sorter = sortRows(
    code,
    block,
    { rules, row, wanted },
    (inner, add) => produceDistinct(inner, block, add),
  );
  code.loop(`while (${sorter}.next())`, () => {
    bindRow(code, row, code.let(`${sorter}.row`, "row"));
    consume();
  });
}

function produceDistinct(code: Code, block: Block, consume: Consume): void {
  if (!block.isDistinct) return produceWindows(code, block, block.windows.length, consume);
  const types = code.constant(block.outputs.map(({ type }) => type));
  const seen = code.once({}, () => `new ${code.constant(KeyIndex)}(run, ${types})`);
  code.line(`${seen}.clear();`);
  produceWindows(
    code,
    block,
    block.windows.length,
    () => code.block(`if (${seen}.addNew(${code.fill(lentValues(code, block.outputs))}))`, consume),
  );
}

/** Produces the rows after the first `count` window stages. */
function produceWindows(code: Code, block: Block, count: number, consume: Consume): void {
  if (count === 0) {
    const having = (): void => filter(code, block.having, consume);
    return (block.grouping === undefined ? produceJoin : produceGroups)(code, block, having);
  }
  const stage = block.windows[count - 1];
  const notYetMade = block.windows.slice(count - 1).map(({ source }) => source);
  const made = block.ownSources().filter((source) => !notYetMade.includes(source));
  const own = expressionsOfWindow(stage);
  const row = [
    ...own,
    ...valuesToKeep(block.expressionsFromWindow(count), made).filter((bound) =>
      !own.includes(bound)
    ),
  ];

  const partition = stage.partitionBy.map(({ type }) => ({ type, descending: false }));
  const order = stage.orderBy.map(({ value, descending }) => ({ type: value.type, descending }));
  const placeEdge = (edge: FrameEdge): Edge =>
    edge.kind === "value"
      ? { kind: "value", key: row.indexOf(edge.key), limit: row.indexOf(edge.limit) }
      : edge;
  const functions = stage.calls.map(({ name, signature, operands, start, end }) => ({
    name,
    signature,
    operands: operands.map((operand) => row.indexOf(operand)),
    start: placeEdge(start),
    end: placeEdge(end),
  }));
  const sorting = { rules: [...partition, ...order], row, wanted: "Infinity" };
  const sorter = sortRows(
    code,
    block,
    sorting,
    (inner, add) => produceWindows(inner, block, count - 1, add),
  );

  const layout = code.constant(new WindowLayout(partition, order, functions));
  const scan = code.let(`new ${code.constant(WindowScan)}(run, ${layout}, ${sorter})`, "scan");
  const array = code.name("row");
  code.block(
    `while (yield* ${scan}.nextPartition())`,
    () =>
      code.loop(`for (const ${array} of ${scan}.rows)`, () => {
        bindRow(code, [...row, ...stage.calls.map((call) => call.result)], array);
        consume();
      }),
  );
}
