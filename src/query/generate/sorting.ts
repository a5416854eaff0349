/** Writes the operators that sort their rows: ORDER BY and windows. */
import { Count } from "../../metrics/counts.ts";
import type { SortRule } from "../../values/ordering.ts";
import type { FrameEdge, SortKey } from "../plan/block.ts";
import type { Bound } from "../plan/bound.ts";
import type { Held, OperatorOf } from "../plan/operators.ts";
import { Sorter, SortOrder } from "../runtime/sorter.ts";
import { type Edge, WindowLayout, WindowScan } from "../runtime/windows/window_scan.ts";
import type { Code, Consume } from "./code.ts";
import { lentValues, sameOrBothNull, values } from "./expressions.ts";

function rulesOf(keys: readonly SortKey[]): SortRule[] {
  return keys.map(({ value, descending }) => ({ type: value.type, descending }));
}

/** Gives the `Sorter`. `wanted` is an expression for how many of the first rows matter. */
function sortRows(
  code: Code,
  { input, kept, isCorrelated, isPartial }: Held & { readonly isPartial?: boolean },
  rules: readonly SortRule[],
  wanted: string,
): string {
  const order = code.constant(new SortOrder(rules));
  const sorter = code.renewed(`new ${code.constant(Sorter)}(run, ${order}, ${wanted})`, "sorter");
  const produceAll = (inner: Code, add: Consume): void => inner.produce(input, add);
  // Once there are enough rows, one with another first key comes after them all.
  const produceWanted = (inner: Code, add: Consume): void =>
    inner.escapable((leave) => {
      const [count, last] = [inner.let("0", "count"), inner.let("null", "last")];
      inner.produce(input, () => {
        const [key] = values(inner, [kept[0]]);
        const isSame = sameOrBothNull(inner, kept[0].type, [key, { code: last, nullable: true }]);
        inner.line(`if (${count}++ >= ${sorter}.wanted && !(${isSame})) ${leave}`);
        inner.line(`${last} = ${key.code};`);
        add();
      });
    });
  const fill = (inner: Code): void =>
    (isPartial ? produceWanted : produceAll)(inner, () => {
      const isWanted = wanted === "Infinity"
        ? ""
        : `if (${sorter}.admits(${lentValues(inner, [kept[0]])[0].code}))`;
      inner.block(isWanted, () =>
        inner.line(`${sorter}.add(${inner.fill(lentValues(inner, kept))});`));
    });
  if (isCorrelated) fill(code);
  else code.line(`${code.subroutine(fill, [sorter])};`);
  code.line(`yield* ${sorter}.sort();`);
  return sorter;
}

function bindRow(code: Code, row: readonly Bound[], array: string): void {
  row.forEach((bound, position) => code.bindLent(bound, `${array}[${position}]`));
}

export function produceSorted(
  code: Code,
  sort: OperatorOf<"sort">,
  wanted: string,
  consume: Consume,
): void {
  const sorter = sortRows(code, sort, rulesOf(sort.keys), wanted);
  code.loop(`while (${sorter}.next())`, () => {
    code.line(`${code.count(Count.SORTED_ROWS)};`);
    bindRow(code, sort.kept, code.let(`${sorter}.row`, "row"));
    consume();
  });
}

export function produceWindow(code: Code, window: OperatorOf<"window">, consume: Consume): void {
  const { stage, kept: row } = window;
  const partition = stage.partitionBy.map(({ type }) => ({ type, descending: false }));
  const order = rulesOf(stage.orderBy);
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
  const sorter = sortRows(code, window, [...partition, ...order], "Infinity");

  const layout = code.constant(new WindowLayout(partition, order, functions));
  const scan = code.renewed(`new ${code.constant(WindowScan)}(run, ${layout}, ${sorter})`, "scan");
  const array = code.name("row");
  code.block(
    `while (yield* ${scan}.nextRows())`,
    () =>
      code.loop(`for (const ${array} of ${scan}.rows)`, () => {
        bindRow(code, [...row, ...stage.calls.map((call) => call.result)], array);
        consume();
      }),
  );
}
