/**
 * Writes the code that defers rows whose matches a hash table has spilled. What is done with a row
 * is written twice: for those that can go on at once, and for those that come back by partition.
 *
 * The table belongs to this place alone. Should the same probe stand anywhere else, it gets its own.
 *
 * @module
 */
import { type Deferral, keysOf, type Operator, type OperatorOf } from "../plan/operators.ts";
import type { Code, Consume } from "./code.ts";
import { filter, lentValues } from "./expressions.ts";
import { newHashTable } from "./joins.ts";
import { computeAhead, forEachKeptRow } from "./put_aside.ts";
import { newValueSet } from "./subqueries.ts";

/** `probing` writes what is done with each row of `outer`, starting with the deferral's probe. */
export function produceDeferring(
  code: Code,
  outer: Operator,
  deferral: Deferral | undefined,
  probing: Consume,
): void {
  deferRows(code, (consume) => code.produce(outer, consume), deferral, probing);
}

export function produceFilteredDeferring(
  code: Code,
  { input, conditions }: OperatorOf<"filter">,
  deferral: Deferral & { readonly position: number },
  consume: Consume,
): void {
  const [earlier, later] = [
    conditions.slice(0, deferral.position),
    conditions.slice(deferral.position),
  ];
  deferRows(
    code,
    (passed) => code.produce(input, () => filter(code, earlier, passed)),
    deferral,
    () => filter(code, later, consume),
  );
}

function deferRows(
  code: Code,
  produceOuter: (consume: Consume) => void,
  deferral: Deferral | undefined,
  probing: Consume,
): void {
  // Each round would read all the partitions again.
  if (deferral === undefined || code.repeats || code.isFull) return produceOuter(probing);
  const { probe, kept } = deferral;
  const [table, spilled] = [code.let("undefined", "table"), code.let("undefined", "spilled")];
  const goOn = (): void => {
    code.bindTable(probe, table);
    probing();
  };
  const fill = (): string =>
    "op" in probe ? newValueSet(code, probe, true) : newHashTable(code, probe, true);

  produceOuter(() =>
    code.escapable((leave) => {
      code.block(`if (${table} === undefined)`, () => {
        code.line(`${table} = ${code.once(deferral, fill)};`);
        code.line(`${spilled} = ${table}.spilled?.restart();`);
      });
      computeAhead(code, keysOf(probe));
      code.block(`if (${spilled} !== undefined)`, () => {
        const row = code.fill(lentValues(code, kept));
        code.line(`if (${spilled}.mayMatch(${row})) { ${spilled}.defer(${row}); ${leave} }`);
      });
      goOn();
    })
  );
  code.block(
    `while (${spilled} !== undefined && (yield* ${spilled}.nextPartition()))`,
    () => forEachKeptRow(code, `${spilled}.nextDeferred()`, kept, goOn),
  );
}
