/**
 * Writes the JavaScript that a plan becomes.
 *
 * Invariant: only text from this folder, and numbers that it computed, enter the source. Names,
 * literals and functions travel in an array of constants.
 *
 * Every function is a generator that takes the `PlanRun` as `run`, and keeps no state outside it,
 * so one compiled plan serves many connections at once.
 *
 * @module
 */
import { noteAllocation } from "../../base/heap.ts";
import { pace } from "../../base/pace.ts";
import type { Count } from "../../metrics/counts.ts";
import { plainValue } from "../../values/text/mod.ts";
import { isHeldAsString } from "../../values/types.ts";
import type { Source } from "../plan/block.ts";
import { type Bound, identityOf } from "../plan/bound.ts";
import type { Operator, Probe } from "../plan/operators.ts";
import type { Meters } from "../runtime/meters.ts";

/** A value in generated code. Its `code` is cheap and has no effect, so it may be repeated. */
export interface Operand {
  readonly code: string;
  readonly nullable: boolean;
  /** Whether it may be a `StoredString`. */
  readonly isStored?: boolean;
}

/** Writes what is done with the current row. */
export type Consume = () => void;

/** The writers of operators, expressions and subqueries call each other, and do so through this. */
export interface Writers {
  operator(code: Code, operator: Operator, consume: Consume): void;
  value(code: Code, bound: Bound): Operand;
  subquery(code: Code, bound: Bound): Operand;
  /** Present under EXPLAIN ANALYZE. */
  readonly meters?: Meters;
}

export const NULL_OPERAND: Operand = { code: "null", nullable: true };

/** Gives an expression for a column. With `asStored`, a string may come as a `StoredString`. */
export type ColumnReader = (column: number, asStored?: boolean) => Operand;

/** What is known inside one pair of braces. */
interface Level {
  readonly values: Map<Bound, Operand>;
  /** Values that may be `StoredString`s. */
  readonly lent: Map<Bound, string>;
  readonly readers: Map<Source, ColumnReader>;
  tables?: Map<Probe, string>;
}

function newLevel(): Level {
  return { values: new Map(), lent: new Map(), readers: new Map() };
}

let sourceWatcher: ((source: string) => void) | undefined;

/** For debugging: is shown the source of all that is compiled from now on. */
export function watchGeneratedCode(watcher: typeof sourceWatcher): void {
  sourceWatcher = watcher;
}

/** V8 optimises no function of this size anyway. */
const FULL_MODULE_LINES = 3000;
/** Writing a tall expression whole would overflow the stack. */
const FULL_MODULE_DEPTH = 200;

const MODULE_BYTES = 4096;

class Module {
  readonly functions: string[] = [];
  readonly constants = new Map<unknown, string>();
  readonly slots = new Map<unknown, number>();
  nameCount = 0;
  lineCount = 0;

  constructor(readonly writers: Writers) {}
}

export class Code {
  /** Whether the place being written may be reached more than once in a run. */
  repeats: boolean;
  /** How many expressions are being written, one inside the other. */
  depth = 0;
  private readonly declarations: string[] = [];
  private readonly lines: string[] = [];
  private readonly levels: Level[] = [newLevel()];
  private readonly memos = new Set<number>();
  private counts: string | undefined;
  /** The values that a piece is handed. */
  private given: ReadonlyMap<Bound, Operand> | undefined;

  private constructor(private readonly module: Module, repeats: boolean) {
    this.repeats = repeats;
  }

  /** Compiles a function of `run` and the named parameters. */
  static compile<Compiled>(
    writers: Writers,
    parameters: readonly string[],
    repeats: boolean,
    write: (code: Code) => void,
  ): Compiled {
    return new Code(new Module(writers), repeats).finish(parameters, write);
  }

  /** Gives a way to compile later what could be written here, with the `given` values at hand. */
  compilerOfPieces<Compiled>(
    parameters: readonly string[],
    given: ReadonlyMap<Bound, Operand>,
  ): (write: (code: Code) => void) => Compiled {
    const { repeats, module: { writers } } = this;
    return (write) => {
      const code = new Code(new Module(writers), repeats);
      code.given = given;
      return code.finish(parameters, write);
    };
  }

  /** Whether whatever is large should go into a piece of its own. */
  get isFull(): boolean {
    return this.module.lineCount > FULL_MODULE_LINES || this.depth > FULL_MODULE_DEPTH;
  }

  private finish<Compiled>(parameters: readonly string[], write: (code: Code) => void): Compiled {
    const { module } = this;
    const entry = this.define(parameters, write);
    const constants = [...module.constants.values()].map((name, at) =>
      `const ${name} = constants[${at}];`
    );
    const source = ['"use strict";', ...constants, ...module.functions, `return ${entry};`].join(
      "\n",
    );
    sourceWatcher?.(source);
    noteAllocation(MODULE_BYTES + source.length);
    return new Function("constants", source)([...module.constants.keys()].map(unwrap));
  }

  private define(parameters: readonly string[], write: (code: Code) => void): string {
    write(this);
    const name = this.name("stage");
    this.module.functions.push([
      `function* ${name}(${["run", ...parameters].join(", ")}) {`,
      "const { execution } = run, memo = run.memoOf(constants);",
      ...this.declarations,
      ...this.lines,
      "}",
    ].join("\n"));
    return name;
  }

  /**
   * Writes a function of its own and gives the expression that calls it. It sees no current row.
   * Each pipeline gets one, because V8 optimises function by function.
   */
  subroutine(write: (code: Code) => void, parameters: readonly string[] = []): string {
    return `(yield* ${this.task(write, parameters)})`;
  }

  /** As `subroutine`, but the expression only makes the task, for the caller to run. */
  task(write: (code: Code) => void, parameters: readonly string[]): string {
    const name = new Code(this.module, false).define(parameters, write);
    return `${name}(${["run", ...parameters].join(", ")})`;
  }

  /** Writes `consume` where each of the operator's rows is the current one. */
  produce(operator: Operator, consume: Consume): void {
    this.module.writers.operator(this, operator, consume);
  }

  value(bound: Bound): Operand {
    return this.module.writers.value(this, bound);
  }

  subquery(bound: Bound): Operand {
    return this.module.writers.subquery(this, bound);
  }

  /** The name of a part's `Meter`, if the plan is being measured. */
  meterOf(part: object): string | undefined {
    const { meters } = this.module.writers;
    return meters && this.constant(meters.of(part));
  }

  name(hint: string): string {
    return `${hint}${this.module.nameCount++}`;
  }

  constant(value: unknown): string {
    const { constants } = this.module;
    const key = Object.is(value, -0) ? NEGATIVE_ZERO : value;
    return constants.get(key) ?? constants.set(key, this.name("k")).get(key)!;
  }

  line(statement: string): void {
    this.lines.push(statement);
    this.module.lineCount++;
  }

  /** Declares a variable here. */
  let(expression: string, hint = "v"): string {
    const name = this.name(hint);
    this.line(`let ${name} = ${expression};`);
    return name;
  }

  /** Declares an array of this length at the top of the function, to be filled again and again. */
  scratchArray(length: number): string {
    return this.declare(`[${Array(length).fill("null").join(", ")}]`, "array");
  }

  /** Declares a constant at the top of the function. */
  declare(expression: string, hint: string): string {
    const name = this.name(hint);
    this.declarations.push(`const ${name} = ${expression};`);
    return name;
  }

  /** An expression that adds one to a counter of the connection. */
  count(count: Count): string {
    return `${this.counts ??= this.declare("run.counts", "counts")}[${count}]++`;
  }

  /** Puts operands into a scratch array. */
  fill(operands: readonly Operand[]): string {
    const array = this.scratchArray(operands.length);
    operands.forEach((operand, position) => this.line(`${array}[${position}] = ${operand.code};`));
    return array;
  }

  /** A variable whose value is computed the first time that this place is reached in a run. */
  once(key: unknown, write: () => string): string {
    const { slots } = this.module;
    const slot = slots.get(key) ?? slots.set(key, slots.size).get(key)!;
    const name = `once${slot}`;
    if (!this.memos.has(slot)) this.declarations.push(`let ${name} = memo[${slot}];`);
    this.memos.add(slot);
    this.block(`if (${name} === undefined)`, () => {
      const { repeats } = this;
      this.repeats = false;
      this.line(`${name} = memo[${slot}] = ${write()};`);
      this.repeats = repeats;
    });
    return name;
  }

  /** A variable for a new buffer. The one made here before, as for another outer row, is discarded. */
  renewed(expression: string, hint: string): string {
    const { slots } = this.module;
    const slot = slots.size;
    slots.set({}, slot);
    this.line(`memo[${slot}]?.discard();`);
    return this.let(`memo[${slot}] = ${expression}`, hint);
  }

  block(header: string, write: () => void): void {
    this.line(`${header} {`);
    this.levels.push(newLevel());
    write();
    this.levels.pop();
    this.line("}");
  }

  /** A block that `write` can leave early with the statement it is given. */
  escapable(write: (leave: string) => void): void {
    const label = this.name("label");
    this.block(`${label}:`, () => write(`break ${label};`));
  }

  /** `isDue`, written out: V8 may have no room left to inline it in a large pipeline. */
  offerPause(): void {
    const tank = this.constant(pace);
    this.line(`if (--${tank}.fuel <= 0 && ${tank}.refill()) yield;`);
  }

  /** A loop that offers a pause now and then. */
  loop(header: string, write: () => void): void {
    const { repeats } = this;
    this.repeats = true;
    this.block(header, () => {
      this.offerPause();
      write();
    });
    this.repeats = repeats;
  }

  /** Until the end of the current block, says how a source's columns are read. */
  bindSource(source: Source, reader: ColumnReader): void {
    this.levels.at(-1)!.readers.set(source, reader);
  }

  /** Until the end of the current block, names the table that a probe must look in. */
  bindTable(probe: Probe, table: string): void {
    (this.levels[this.levels.length - 1].tables ??= new Map()).set(probe, table);
  }

  findTable(probe: Probe): string | undefined {
    return this.levels.findLast(({ tables }) => tables?.has(probe))?.tables?.get(probe);
  }

  /** Until the end of the current block, says where a node's value is. */
  bind(bound: Bound, operand: Operand): void {
    this.levels.at(-1)!.values.set(identityOf(bound), operand);
  }

  /** As `bind`, for what may be a `StoredString`. It becomes a string where one is first needed. */
  bindLent(bound: Bound, expression: string): void {
    if (!isHeldAsString(bound.type)) this.bind(bound, { code: expression, nullable: true });
    else this.levels.at(-1)!.lent.set(identityOf(bound), expression);
  }

  /** Makes a `StoredString` a string. */
  plain(operand: Operand): Operand {
    if (!operand.isStored) return operand;
    return {
      code: this.let(`${this.constant(plainValue)}(${operand.code})`),
      nullable: operand.nullable,
    };
  }

  /** The value of a node that was computed already, or of a column. */
  find(bound: Bound, asStored = false): Operand | undefined {
    const identity = identityOf(bound);
    for (let depth = this.levels.length - 1; depth >= 0; depth--) {
      const { values, lent, readers } = this.levels[depth];
      const known = values.get(identity);
      if (known !== undefined) return known;
      if (lent.has(identity)) {
        const stored = { code: lent.get(identity)!, nullable: true, isStored: true };
        if (asStored) return stored;
        const operand = this.plain(stored);
        this.bind(bound, operand);
        return operand;
      }
      const reader = bound.op === "column" ? readers.get(bound.source) : undefined;
      if (reader === undefined || bound.op !== "column") continue;
      // A column is read where it is first needed, so rows that fail a test cost no more.
      const read = reader(bound.index, asStored);
      const operand = { ...read, code: this.let(read.code) };
      if (!operand.isStored) this.bind(bound, operand);
      return operand;
    }
    return this.given?.get(identity);
  }
}

/** A Map would take -0 for 0. */
const NEGATIVE_ZERO = Symbol("-0");

function unwrap(key: unknown): unknown {
  return key === NEGATIVE_ZERO ? -0 : key;
}

export function listOf(operands: readonly Operand[]): string {
  return operands.map((operand) => operand.code).join(", ");
}

/** A test for whether any operand is NULL; empty if none can be. */
export function anyNull(operands: readonly Operand[]): string {
  return operands.filter(({ nullable }) => nullable).map(({ code }) => `${code} === null`).join(
    " || ",
  );
}
