/**
 * Cuts the code of a large statement into pieces. V8 needs quadratic time and memory for one huge
 * function, and would never optimise it. A piece is a module of its own, which is written and
 * compiled when it is first reached, between two pauses. It is handed an array of the values that
 * it needs from the current rows.
 *
 * @module
 */
import { isDue } from "../../base/pace.ts";
import type { Task } from "../../base/task.ts";
import { expressionsInside } from "../plan/block.ts";
import { type Bound, identityOf, SMALL_TREE } from "../plan/bound.ts";
import type { PlanRun } from "../runtime/plan_run.ts";
import { type Code, listOf, type Operand } from "./code.ts";

/** A list with more expressions than this is written in pieces. */
export const LONG_LIST = 128;
const EXPRESSIONS_PER_PIECE = 64;

type Compiled = (run: PlanRun, outer: readonly unknown[], shared: unknown) => Task<unknown>;

class Piece {
  private compiled: Compiled | undefined;

  constructor(private readonly compile: () => Compiled) {}

  *run(run: PlanRun, outer: readonly unknown[], shared: unknown): Task<unknown> {
    if (this.compiled === undefined || isDue()) yield;
    return yield* (this.compiled ??= this.compile())(run, outer, shared);
  }
}

export function cut<Item>(items: readonly Item[], size = EXPRESSIONS_PER_PIECE): Item[][] {
  const count = Math.ceil(items.length / size);
  return Array.from({ length: count }, (_, index) => items.slice(index * size, (index + 1) * size));
}

/** The parts of the expressions that have a value at the place being written. */
function valuesAtHand(code: Code, expressions: readonly Bound[]): Map<Bound, Operand> {
  const atHand = new Map<Bound, Operand>();
  const seen = new Set<Bound>();
  const visit = (bound: Bound): void => {
    if (bound.op === "constant" || bound.op === "input" || atHand.has(bound)) return;
    if (bound.size > SMALL_TREE) {
      if (seen.has(bound)) return;
      seen.add(bound);
    }
    const known = code.find(bound);
    if (known !== undefined) return void atHand.set(identityOf(bound), known);
    bound.operands.forEach(visit);
    if (bound.hasSubquery && bound.sources.length > 0) expressionsInside(bound).forEach(visit);
  };
  expressions.forEach(visit);
  return atHand;
}

/** Gives what makes a piece, which `write` fills and says the result of. */
function pieceMaker(
  code: Code,
  atHand: ReadonlyMap<Bound, Operand>,
): (write: (code: Code) => string) => Piece {
  const given = new Map<Bound, Operand>();
  for (const [bound, { nullable }] of atHand) {
    given.set(bound, { code: `outer[${given.size}]`, nullable });
  }
  const compile = code.compilerOfPieces<Compiled>(["outer", "shared"], given);
  return (write) => new Piece(() => compile((inner) => inner.line(`return ${write(inner)};`)));
}

export interface Work<Part> {
  readonly parts: readonly Part[];
  /** All that the parts compute. */
  readonly expressions: readonly Bound[];
  /** A variable that each piece sees as `shared`. */
  readonly shared?: string;
  /** Gives the piece's result. */
  write(code: Code, part: Part): string;
  /** Writes what is done with each result. */
  consume?(result: string): void;
}

/** Writes a loop that runs one piece for each part. */
export function inPieces<Part>(code: Code, work: Work<Part>): void {
  const { parts, shared = "null", write } = work;
  const atHand = valuesAtHand(code, work.expressions);
  const makePiece = pieceMaker(code, atHand);
  const pieces = code.constant(parts.map((part) => makePiece((inner) => write(inner, part))));
  const outer = code.let(`[${listOf([...atHand.values()])}]`, "outer");
  const piece = code.name("piece");
  code.block(`for (const ${piece} of ${pieces})`, () => {
    const result = code.let(`yield* ${piece}.run(run, ${outer}, ${shared})`);
    work.consume?.(result);
  });
}

/** A node that is used in many places has one piece for all that have the same values at hand. */
const knownPieces = new WeakMap<Bound, { readonly given: readonly Bound[]; piece: Piece }>();

/** Computes one node in a piece, by `write`. */
export function inOnePiece(code: Code, bound: Bound, write: (code: Code) => string): Operand {
  const atHand = valuesAtHand(code, [bound]);
  const given = [...atHand.keys()];
  let known = knownPieces.get(bound);
  if (known?.given.length !== given.length || known.given.some((node, at) => node !== given[at])) {
    // It may serve where a value can be NULL that cannot be here.
    const mayBeNull = new Map(given.map((node) => [node, { code: "", nullable: true }]));
    knownPieces.set(bound, known = { given, piece: pieceMaker(code, mayBeNull)(write) });
  }
  const outer = `[${listOf([...atHand.values()])}]`;
  return {
    code: code.let(`yield* ${code.constant(known.piece)}.run(run, ${outer})`),
    nullable: true,
  };
}
