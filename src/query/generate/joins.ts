/** Writes the loops over the sources of a join, which lie inside each other. */
import { plainValue } from "../../values/text/mod.ts";
import { isHeldAsString } from "../../values/types.ts";
import type { Source } from "../plan/block.ts";
import type { Bound } from "../plan/bound.ts";
import { type OperatorOf, readsIn } from "../plan/operators.ts";
import { HashTable } from "../runtime/hash_table.ts";
import {
  anyNull,
  type Code,
  type ColumnReader,
  type Consume,
  listOf,
  NULL_OPERAND,
} from "./code.ts";
import { filter, lentValues, requireAll, values } from "./expressions.ts";
import { type HandOn, measured, measuredIteration } from "./measuring.ts";
import { iterateBuffer, iterateSource, newBuffer, streamableFeed, streamFeed } from "./sources.ts";
import { iterateTable, type Iteration } from "./tables.ts";

type Reading = OperatorOf<"read" | "hashLookup">;

/** A read that locks or leaps has to learn which of its rows pass. */
export function produceFiltered(
  code: Code,
  { input, conditions }: OperatorOf<"filter">,
  consume: Consume,
): void {
  const leaps = input.kind === "read" && "skipping" in input.access;
  if (input.kind === "read" && (leaps || input.source.locking !== undefined)) {
    forEachRow(code, input.source, iterate(code, input), conditions, consume);
  } else code.produce(input, () => filter(code, conditions, consume));
}

export function produceRead(code: Code, reading: Reading, consume: Consume): void {
  const source = sourceOf(reading);
  const feed = reading.kind === "read" ? streamableFeed(code, source) : undefined;
  if (feed === undefined) return forEachRow(code, source, iterate(code, reading), [], consume);
  measured(code, reading, consume, (handOn) => streamFeed(code, source, feed, handOn));
}

function sourceOf(reading: Reading): Source {
  return (reading.kind === "read" ? reading : reading.input).source;
}

function iterate(code: Code, reading: Reading): Iteration {
  return measuredIteration(code, reading, () => {
    if (reading.kind === "hashLookup") return probeHashTable(code, reading);
    const { source } = reading;
    return source.table === undefined
      ? iterateSource(code, source)
      : iterateTable(code, source.table, reading);
  });
}

function forEachRow(
  code: Code,
  source: Source,
  { first, next, enter, accept }: Iteration,
  conditions: readonly Bound[],
  consume: () => void,
): void {
  const body = (): void => {
    code.bindSource(source, enter());
    filter(
      code,
      conditions,
      accept === undefined ? consume : () => code.block(`if (${accept})`, consume),
    );
  };
  if (next === undefined) return code.block(`if (${first})`, body);
  const more = code.name("more");
  code.loop(`for (let ${more} = ${first}; ${more}; ${more} = ${next})`, body);
}

/** The loop runs once more, with NULLs, if no row matched. So what follows is written only once. */
export function produceOptional(
  code: Code,
  { input, conditions, isAnti }: OperatorOf<"optional">,
  consume: HandOn,
): void {
  const source = sourceOf(input);
  const { first, next = "false", enter, accept } = iterate(code, input);
  const [more, isMatched] = [code.name("more"), code.name("isMatched")];
  const header =
    `for (let ${more} = ${first}, ${isMatched} = false; ${more} || !${isMatched}; ${more} &&= ${next})`;
  code.loop(header, () => {
    let read: ColumnReader;
    code.block(`if (${more})`, () => {
      read = enter();
      code.bindSource(source, read);
      requireAll(code, conditions, "continue;");
      if (accept !== undefined) code.line(`if (!${accept}) continue;`);
      if (isAnti) code.line("break;");
    });
    code.line(`${isMatched} = true;`);
    code.bindSource(source, (column, asStored) => {
      if (isAnti) return NULL_OPERAND;
      const operand = read(column, asStored);
      return { ...operand, code: `(${more} ? ${operand.code} : null)`, nullable: true };
    });
    consume(more);
  });
}

/** Reads a source's columns from among `kept`, which `read` reads by their position there. */
function keptReader(source: Source, kept: readonly Bound[], read: ColumnReader): ColumnReader {
  return (column, asStored) => read(kept.indexOf(source.column(column)), asStored);
}

/** The rows that a whole join has for one outer row are gathered first, and then gone through. */
export function produceOptionalJoin(
  code: Code,
  { input, kept }: OperatorOf<"optionalJoin">,
  consume: Consume,
): void {
  const rows = newBuffer(code);
  code.produce(input, () => code.line(`${rows}.add([${listOf(values(code, kept))}]);`));
  code.line(`if (${rows}.count === 0) ${rows}.add(${code.constant(kept.map(() => null))});`);
  const { next, enter } = iterateBuffer(code, rows);
  code.loop(`while (${next})`, () => {
    const read = enter();
    for (const { source } of readsIn(input)) {
      code.bindSource(source, keptReader(source, kept, read));
    }
    consume();
  });
}

function probeHashTable(code: Code, lookup: OperatorOf<"hashLookup">): Iteration {
  const table = code.findTable(lookup) ??
    code.once(lookup.input, () => newHashTable(code, lookup, false));
  const key = code.fill(lentValues(code, lookup.keys.map(({ outer }) => outer)));
  const read: ColumnReader = (position, asStored) => {
    const value = `${table}.values[${table}.at + ${position}]`;
    if (!isHeldAsString(lookup.kept[position].type)) return { code: value, nullable: true };
    if (asStored) return { code: value, nullable: true, isStored: true };
    return { code: `${code.constant(plainValue)}(${value})`, nullable: true };
  };
  return {
    first: `${table}.find(${key})`,
    next: `${table}.next()`,
    enter: () => keptReader(sourceOf(lookup), lookup.kept, read),
  };
}

/** Gives the expression that fills a `HashTable`. `defers` is as for its `finish`. */
export function newHashTable(
  code: Code,
  lookup: OperatorOf<"hashLookup">,
  defers: boolean,
): string {
  return code.subroutine((inner) => buildHashTable(inner, lookup, defers));
}

function buildHashTable(
  code: Code,
  { input, conditions, keys, kept }: OperatorOf<"hashLookup">,
  defers: boolean,
): void {
  const domains = code.constant(keys.map(({ domain }) => domain));
  const table = code.let(`new ${code.constant(HashTable)}(run, ${domains})`, "table");
  const add = (): void => {
    const key = lentValues(code, keys.map(({ inner }) => inner));
    // NULL equals nothing, so such a row is never found.
    code.block(
      `if (!(${anyNull(key) || "false"}))`,
      () => code.line(`${table}.add(${code.fill(key)}, ${code.fill(lentValues(code, kept))});`),
    );
  };
  measured(
    code,
    conditions,
    add,
    (handOn) => forEachRow(code, input.source, iterate(code, input), conditions, handOn),
  );
  code.line(`yield* ${table}.finish(${defers});`);
  code.line(`return ${table};`);
}
