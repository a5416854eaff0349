/** Writes a join as loops inside each other, one for each step. */
import {
  type DirectAccess,
  type HashAccess,
  type JoinPlan,
  type NestedStep,
  type SourceStep,
  sourceStepsOf,
} from "../optimize/steps.ts";
import { type Block, ROW_KEY, type Source } from "../plan/block.ts";
import type { Bound } from "../plan/bound.ts";
import { HashTable } from "../runtime/hash_table.ts";
import { RowLocker } from "../runtime/row_locker.ts";
import { anyNull, type Code, type ColumnReader, listOf } from "./code.ts";
import { filter, lentValues, test, value, values } from "./expressions.ts";
import { iterateBuffer, iterateSource, newBuffer, streamableFeed, streamFeed } from "./sources.ts";
import { iterateTable, type Iteration } from "./tables.ts";

/** Writes `consume` where each row of the block's join, locked if need be, is the current one. */
export function produceJoin(
  code: Code,
  { plan, lock }: Pick<Block, "plan" | "lock">,
  consume: () => void,
): void {
  if (lock === undefined) return join(code, plan!, consume);
  const lockers = lock.sources.map(({ table }) =>
    code.once(
      {},
      () => `new ${code.constant(RowLocker)}(run, ${code.constant(table)}, ${code.constant(lock)})`,
    )
  );
  join(code, plan!, () =>
    code.escapable((skip) => {
      lock.sources.forEach((source, position) => {
        const [key, locker] = [value(code, source.column(ROW_KEY)).code, lockers[position]];
        code.line(
          `if (${key} !== null && !${locker}.tryLock(${key}) && !(yield* ${locker}.wait())) ${skip}`,
        );
      });
      consume();
    }));
}

function join(code: Code, plan: JoinPlan, consume: () => void): void {
  const from = (position: number): void => {
    const step = plan.steps[position];
    const rest = (): void => from(position + 1);
    if (step === undefined) consume();
    else if ("nested" in step) joinNested(code, step, rest);
    else if (step.isOptional) joinOptional(code, step, rest);
    else {
      const consumeIfMatched = (): void => filter(code, step.filters, rest);
      const feed = step.access.kind === "hash" ? undefined : streamableFeed(code, step.source);
      if (feed !== undefined) streamFeed(code, step.source, feed, consumeIfMatched);
      else forEachRow(code, step.source, iterate(code, step), consumeIfMatched);
    }
  };
  code.block("", () => filter(code, plan.preconditions, () => from(0)));
}

function iterate(code: Code, step: SourceStep): Iteration {
  const { access } = step;
  return access.kind === "hash"
    ? probeHashTable(code, step, access)
    : iterateDirectly(code, step, access);
}

function iterateDirectly(code: Code, step: SourceStep, access: DirectAccess): Iteration {
  return step.source.table === undefined
    ? iterateSource(code, step.source)
    : iterateTable(code, step, access);
}

function forEachRow(
  code: Code,
  source: Source,
  { first, next, enter }: Iteration,
  consume: () => void,
): void {
  const body = (): void => {
    code.bindSource(source, enter());
    consume();
  };
  if (next === undefined) return code.block(`if (${first})`, body);
  const more = code.name("more");
  code.loop(`for (let ${more} = ${first}; ${more}; ${more} = ${next})`, body);
}

/** The loop runs once more, with NULLs, if no row matched. So what follows is written only once. */
function joinOptional(code: Code, step: SourceStep, consume: () => void): void {
  const { first, next = "false", enter } = iterate(code, step);
  const [more, isMatched] = [code.name("more"), code.name("isMatched")];
  const header =
    `for (let ${more} = ${first}, ${isMatched} = false; ${more} || !${isMatched}; ${more} &&= ${next})`;
  code.loop(header, () => {
    let read: ColumnReader;
    code.block(`if (${more})`, () => {
      read = enter();
      code.bindSource(step.source, read);
      for (const condition of step.filters) code.line(`if (!${test(code, condition)}) continue;`);
    });
    code.line(`${isMatched} = true;`);
    code.bindSource(step.source, (column, asStored) => {
      const operand = read(column, asStored);
      return { ...operand, code: `(${more} ? ${operand.code} : null)`, nullable: true };
    });
    filter(code, step.laterFilters, consume);
  });
}

/** Reads a source's columns from among `kept`, which `read` reads by their position there. */
function keptReader(source: Source, kept: readonly Bound[], read: ColumnReader): ColumnReader {
  return (column) => read(kept.indexOf(source.column(column)));
}

/** The rows that a whole join has for one outer row are gathered first, and then gone through. */
function joinNested(
  code: Code,
  { nested, kept, laterFilters }: NestedStep,
  consume: () => void,
): void {
  const rows = newBuffer(code);
  join(code, nested, () => code.line(`${rows}.add([${listOf(values(code, kept))}]);`));
  code.line(`if (${rows}.count === 0) ${rows}.add(${code.constant(kept.map(() => null))});`);
  const { next, enter } = iterateBuffer(code, rows);
  code.loop(`while (${next})`, () => {
    const read = enter();
    for (const { source } of sourceStepsOf(nested)) {
      code.bindSource(source, keptReader(source, kept, read));
    }
    filter(code, laterFilters, consume);
  });
}

function probeHashTable(code: Code, step: SourceStep, access: HashAccess): Iteration {
  const table = code.once(
    access,
    () => code.subroutine((inner) => buildHashTable(inner, step, access)),
  );
  const key = code.fill(lentValues(code, access.keys.map(({ outer }) => outer)));
  const read: ColumnReader = (position) => ({
    code: `${table}.values[${table}.at + ${position}]`,
    nullable: true,
  });
  return {
    first: `${table}.find(${key})`,
    next: `${table}.next()`,
    enter: () => keptReader(step.source, access.kept, read),
  };
}

function buildHashTable(
  code: Code,
  step: SourceStep,
  { build, buildFilters, keys, kept }: HashAccess,
): void {
  const domains = code.constant(keys.map(({ domain }) => domain));
  const table = code.let(`new ${code.constant(HashTable)}(run, ${domains})`, "table");
  forEachRow(
    code,
    step.source,
    iterateDirectly(code, step, build),
    () =>
      filter(code, buildFilters, () => {
        const key = lentValues(code, keys.map(({ inner }) => inner));
        // NULL equals nothing, so such a row is never found.
        code.block(
          `if (!(${anyNull(key) || "false"}))`,
          () => code.line(`${table}.add(${code.fill(key)}, ${code.fill(lentValues(code, kept))});`),
        );
      }),
  );
  code.line(`yield* ${table}.finish();`);
  code.line(`return ${table};`);
}
