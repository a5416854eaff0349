/** Writes the code that makes the rows of a source which is not a stored table. */
import { ER_CTE_MAX_RECURSION_DEPTH } from "../../errors/queries.ts";
import { Count } from "../../metrics/counts.ts";
import { expressionsOfFeed, type Feed, type Relation, type Source } from "../plan/block.ts";
import { isVolatile } from "../plan/bound.ts";
import { operatorsIn, planOf } from "../plan/operators.ts";
import { RowBuffer } from "../runtime/row_buffer.ts";
import { SetOperation } from "../runtime/set_operation.ts";
import { type Code, type ColumnReader, listOf, type Operand } from "./code.ts";
import { countBlock } from "./counting.ts";
import { lentValues, value, values } from "./expressions.ts";
import { arrayOf } from "./lists.ts";
import { measured, measuredFilling } from "./measuring.ts";
import { cut, inPieces } from "./pieces.ts";
import type { Iteration } from "./tables.ts";

/** Reads the columns of a row that is an array. */
export function arrayReader(array: string): ColumnReader {
  return (column) => ({ code: `${array}[${column}]`, nullable: true });
}

/** With `lentValues` as `take`, the row may have `StoredString`s. */
export function produceFeed(
  code: Code,
  { block, result, values: wanted }: Feed,
  consume: (row: Operand[]) => void,
  take = values,
): void {
  countBlock(code, planOf(block));
  code.block("", () =>
    code.produce(planOf(block), () => {
      take(code, block.outputs).forEach((operand, position) => {
        if (operand.isStored) code.bindLent(result.column(position), operand.code);
        else code.bind(result.column(position), operand);
      });
      consume(take(code, wanted));
    }));
}

/** `rows` is a `RowBuffer`. */
export function iterateBuffer(code: Code, rows: string): Iteration {
  const reader = code.let(`${rows}.read()`, "reader");
  return {
    first: `${reader}.next()`,
    next: `${reader}.next()`,
    enter: () => arrayReader(`${reader}.row`),
  };
}

export function iterateSource(code: Code, source: Source): Iteration {
  const { relation } = source;
  if (relation.kind === "previousRound") {
    return iterateBuffer(code, value(code, roundOf(relation.round)).code);
  }
  if (source.outerSources.length > 0) return iterateBuffer(code, materialize(code, source));
  const make = (): string =>
    code.subroutine((inner) => inner.line(`return ${materialize(inner, source)};`));
  return iterateBuffer(code, code.once(source, make));
}

/**
 * The query of a derived table that need not be buffered. It is read only once, and a window's
 * sort or a grouping by hash has taken all its input before the first row comes out, so the reader
 * cannot affect it.
 */
export function streamableFeed(code: Code, { relation, outerSources }: Source): Feed | undefined {
  if (code.repeats || outerSources.length > 0) return undefined;
  if (relation.kind !== "union" || !relation.all || relation.feeds.length > 1) return undefined;
  const [feed] = relation.feeds;
  const { outputs, having } = feed.block;
  const takesAllFirst = operatorsIn(planOf(feed.block)).some((operator) =>
    operator.kind === "window" || operator.kind === "countRows" ||
    (operator.kind === "group" && !operator.isOrdered)
  );
  const isSettled = [...outputs, ...having].every((bound) =>
    !isVolatile(bound) && !bound.hasSubquery
  );
  return takesAllFirst && isSettled ? feed : undefined;
}

export function streamFeed(code: Code, source: Source, feed: Feed, consume: () => void): void {
  measured(code, source.relation, consume, (handOn) =>
    produceFeed(code, feed, (row) => {
      code.bindSource(source, (column) => row[column]);
      handOn();
    }));
}

/** Stands for the buffer that holds the previous round's rows. */
function roundOf(round: Source): ReturnType<Source["column"]> {
  return round.column(0);
}

export function newBuffer(code: Code): string {
  return code.renewed(`new ${code.constant(RowBuffer)}(run)`, "rows");
}

function materialize(code: Code, source: Source): string {
  return measuredFilling(code, source.relation, () => fillBuffer(code, source));
}

function fillBuffer(code: Code, { relation, types }: Source): string {
  if (relation.kind === "values") {
    const rows = newBuffer(code);
    const cells = code.let(arrayOf(code, relation.rows.flat()), "cells");
    const [at, width] = [code.name("at"), types.length];
    code.loop(
      `for (let ${at} = 0; ${at} < ${cells}.length; ${at} += ${width})`,
      () => code.line(`${rows}.add(${cells}.slice(${at}, ${at} + ${width}));`),
    );
    return rows;
  }
  if (relation.kind === "function") {
    const rows = newBuffer(code);
    const made = `${code.constant(relation)}.rows(execution, ${arrayOf(code, relation.operands)})`;
    const row = code.name("row");
    code.loop(
      `for (const ${row} of ${made})`,
      () => code.line(`if (${row} === undefined) yield; else ${rows}.add(${row});`),
    );
    return rows;
  }
  if (!("feeds" in relation)) throw new Error(`Cannot make the rows of a ${relation.kind} source`);

  code.once({}, () => code.count(Count.TEMPORARY_TABLES));
  const kind = relation.kind === "recursive" ? "union" : relation.kind;
  const parameters = `run, ${code.constant(types)}, ${code.constant(kind)}, ${relation.all}`;
  const operation = code.renewed(`new ${code.constant(SetOperation)}(${parameters})`, "operation");
  if (relation.kind === "recursive") recurse(code, relation, operation);
  else {
    const kept = kind === "union" ? relation.feeds : relation.feeds.slice(0, 1);
    forEachFeed(code, relation.feeds.slice(kept.length), operation, (inner, feed, target) => {
      produceFeed(
        inner,
        feed,
        (row) => inner.line(`${target}.count(${inner.fill(row)});`),
        lentValues,
      );
      inner.line(`${target}.endOperand();`);
    });
    forEachFeed(code, kept, operation, (inner, feed, target) => {
      produceFeed(
        inner,
        feed,
        (row) => inner.line(`${target}.add(${inner.fill(row)});`),
        lentValues,
      );
    });
    code.line(`if (${operation}.hasSpilled) yield* ${operation}.finish();`);
  }
  return `${operation}.result`;
}

const FEEDS_PER_PIECE = 16;

function forEachFeed(
  code: Code,
  feeds: readonly Feed[],
  operation: string,
  write: (code: Code, feed: Feed, operation: string) => void,
): void {
  if (feeds.length <= (code.isFull ? 0 : FEEDS_PER_PIECE)) {
    return feeds.forEach((feed) => write(code, feed, operation));
  }
  inPieces(code, {
    parts: cut(feeds, FEEDS_PER_PIECE),
    expressions: feeds.filter((feed) => feed.outerSources.length > 0).flatMap(expressionsOfFeed),
    shared: operation,
    write(inner, part): string {
      for (const feed of part) write(inner, feed, "shared");
      return "null";
    },
  });
}

function recurse(code: Code, relation: Relation & { kind: "recursive" }, operation: string): void {
  const limit = relation.limit === undefined ? "Infinity" : value(code, relation.limit).code;
  const found = newBuffer(code);
  code.escapable((leave) => {
    const collect = (feeds: typeof relation.feeds): void => {
      for (const feed of feeds) {
        produceFeed(code, feed, (operands) => {
          const row = code.let(`[${listOf(operands)}]`, "row");
          code.line(`if (${operation}.addNow(${row})) ${found}.add(${row});`);
          code.line(`if (${operation}.result.count >= ${limit}) ${leave}`);
        });
      }
    };
    code.line(`if (${limit} === 0) ${leave}`);
    collect(relation.feeds);
    const round = code.name("round");
    code.loop(`for (let ${round} = 1; ${found}.count > 0; ${round}++)`, () => {
      const tooDeep = `${code.constant(ER_CTE_MAX_RECURSION_DEPTH)}({ count: ${round} })`;
      code.line(`if (${round} > execution.settings.maxRecursionDepth) throw ${tooDeep};`);
      const previous = code.let(found, "previous");
      code.bind(roundOf(relation.round), { code: previous, nullable: false });
      code.line(`${found} = new ${code.constant(RowBuffer)}(run);`);
      collect(relation.steps);
      code.line(`${previous}.discard();`);
    });
  });
  code.line(`${found}.discard();`);
}
