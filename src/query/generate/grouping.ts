/**
 * Writes GROUP BY and the group functions. A group's state is one object with a field for each
 * running total, key and column of its first row.
 *
 * @module
 */
import { addExact } from "../../values/exact.ts";
import { INT, isHeldAsString } from "../../values/types.ts";
import type { Aggregate } from "../plan/block.ts";
import type { Bound } from "../plan/bound.ts";
import type { OperatorOf } from "../plan/operators.ts";
import { GroupTable } from "../runtime/group_table.ts";
import { anyNull, type Code, type Consume, listOf, type Operand } from "./code.ts";
import { lentValues, sameOrBothNull, values } from "./expressions.ts";
import { computeAhead, forEachKeptRow, forEachPutAside, ifNew } from "./put_aside.ts";

/** The code for one group function. Fields are named by what they hold, so V8 keeps them unboxed. */
interface Accumulator {
  readonly fields: string;
  add(state: string, operands: readonly Operand[]): string;
  result(state: string): string;
}

const MAX_SAFE = Number.MAX_SAFE_INTEGER;

function accumulatorOf(
  code: Code,
  { name, operands, signature }: Aggregate,
  index: number,
  groups: string,
): Accumulator {
  const [count, sum, carry, best] = ["count", "sum", "carry", "best"].map((field) => field + index);
  if (name === "COUNT") {
    return {
      fields: `${count}: 0`,
      add: (state) => `${state}.${count}++;`,
      result: (state) => `${state}.${count}`,
    };
  }
  if (name === "SUM" && signature.returns.kind === "double") {
    return {
      fields: `${count}: 0, ${sum}: 0`,
      add: (state, [term]) => `${state}.${count} = 1; ${state}.${sum} += ${term.code};`,
      result: (state) => `${state}.${count} === 0 ? null : ${state}.${sum}`,
    };
  }
  if (name === "SUM") {
    // Terms add up as plain numbers; what would not be safe moves on to the carry.
    const add = code.constant(addExact);
    return {
      fields: `${count}: 0, ${sum}: 0, ${carry}: 0`,
      add: (state, [{ code: term }]) =>
        `${state}.${count} = 1;
        if (typeof ${term} === "number" && Math.abs(${state}.${sum} + ${term}) <= ${MAX_SAFE}) ${state}.${sum} += ${term};
        else { ${state}.${carry} = ${add}(${add}(${state}.${carry}, ${state}.${sum}), ${term}); ${state}.${sum} = 0; }`,
      result: (state) =>
        `${state}.${count} === 0 ? null : ${add}(${state}.${carry}, ${state}.${sum})`,
    };
  }
  if ((name === "MIN" || name === "MAX") && !isHeldAsString(operands[0].type)) {
    const beats = name === "MIN" ? "<" : ">";
    return {
      fields: `${best}: null`,
      add: (state, [{ code: term }]) =>
        `if (${state}.${best} === null || ${term} ${beats} ${state}.${best}) ${state}.${best} = ${term};`,
      result: (state) => `${state}.${best}`,
    };
  }
  const general = code.constant(signature);
  return {
    fields: `state${index}: ${general}.start()`,
    add(state, given): string {
      const field = `${state}.state${index}`;
      const addition = `${field} = ${general}.add(${field}, ${listOf(given)});`;
      if (signature.sizeOf === undefined) return addition;
      const size = `${general}.sizeOf(${field})`;
      return `const before = ${size}; ${addition} ${groups}.holdMore(${size} - before);`;
    },
    result: (state) =>
      signature.finishInSteps === undefined
        ? `${general}.finish(${state}.state${index}, execution)`
        : `yield* ${general}.finishInSteps(${state}.state${index}, execution)`,
  };
}

const BYTES_PER_FIELD = 32;
/** What an empty state that is an object is worth. */
const OBJECT_FIELDS = 3;

/** Writes `consume` where each group is the current row. */
export function produceGroups(code: Code, group: OperatorOf<"group">, consume: Consume): void {
  new Grouper(code, group).write(consume);
}

class Grouper {
  private readonly aggregates: readonly Aggregate[];
  private readonly accumulators: readonly Accumulator[];
  private readonly keys: readonly Bound[];
  /** The columns that later stages read from a group's first row. */
  private readonly kept: readonly Bound[];
  private readonly distinct: readonly Aggregate[];
  private readonly groups: string;

  constructor(private readonly code: Code, private readonly group: OperatorOf<"group">) {
    const { aggregates, keys } = group.grouping;
    this.groups = code.name("groups");
    this.aggregates = aggregates;
    this.accumulators = aggregates.map((aggregate, index) =>
      accumulatorOf(code, aggregate, index, this.groups)
    );
    this.keys = keys.map((key) => key.value);
    this.kept = group.kept;
    this.distinct = aggregates.filter((aggregate) => aggregate.distinctCount > 0);
  }

  write(consume: () => void): void {
    const { code, groups, keys, group } = this;
    if (group.isOrdered) return this.writeInOrder(consume);
    const grows = this.aggregates.some(({ signature }) => signature.sizeOf !== undefined);
    if (keys.length > 0 || this.distinct.length > 0 || grows) {
      code.line(`const ${groups} = ${this.newTable()};`);
    } else code.line(`const ${groups} = { states: [] };`);
    if (group.isCorrelated) this.accumulateJoin(code);
    else code.line(`${code.subroutine((inner) => this.accumulateJoin(inner), [groups])};`);

    const state = code.name("state");
    const finish = (): void => {
      this.bindResults(state);
      consume();
    };
    if (keys.length === 0) {
      this.addValuesPutAside();
      return code.block("", () => {
        code.line(`const ${state} = ${groups}.states[0];`);
        finish();
      });
    }
    code.block("do", () => {
      this.addValuesPutAside();
      code.loop(`for (const ${state} of ${groups}.states)`, finish);
    });
    const nextPass = code.subroutine((inner) => this.accumulatePutAside(inner), [groups]);
    code.line(`while (${groups}.passes.hasSpilled && ${nextPass});`);
  }

  /** Rows come group by group, so finished groups are passed on in batches and then forgotten. */
  private writeInOrder(consume: () => void): void {
    const { code, groups, group, keys } = this;
    code.line(`const ${groups} = ${this.newTable()};`);
    const accumulation = code.task((inner) => {
      const state = inner.let("undefined", "state");
      inner.produce(group.input, () => {
        const key = values(inner, keys);
        const isSame = key.map((operand, position) =>
          sameOrBothNull(inner, keys[position].type, [operand, {
            code: `${state}.value${position}`,
            nullable: true,
          }])
        );
        inner.block(`if (${state} === undefined || !(${isSame.join(" && ")}))`, () => {
          inner.line(`if (${groups}.isBatchReady()) yield;`);
          const held = [...key, ...values(inner, this.kept)].map((operand) => operand.code);
          inner.line(`${groups}.states.push(${state} = ${this.newState(held)});`);
          this.countText(inner, held);
        });
        const operands = this.aggregates.map((aggregate) => values(inner, aggregate.operands));
        this.addRow(inner, state, `${groups}.states.length - 1`, operands);
      });
    }, [groups]);
    const [running, state] = [code.let(accumulation, "accumulation"), code.name("state")];
    code.block(`while (yield* ${groups}.nextBatch(${running}))`, () => {
      this.addValuesPutAside();
      code.loop(`for (const ${state} of ${groups}.states)`, () => {
        this.bindResults(state);
        consume();
      });
    });
  }

  private newTable(): string {
    const { code, keys } = this;
    const distinctTypes = this.distinct.map(({ operands, distinctCount }) => [
      INT,
      ...operands.slice(0, distinctCount).map(({ type }) => type),
    ]);
    const growing = this.aggregates.filter(({ signature }) => signature.sizeOf).length;
    const size = BYTES_PER_FIELD *
      (2 + keys.length + 2 * this.kept.length + this.aggregates.length + OBJECT_FIELDS * growing);
    const types = [keys.map(({ type }) => type), distinctTypes].map((list) => code.constant(list));
    const create = `new ${code.constant(GroupTable)}(run, ${types.join(", ")}, ${size})`;
    return code.repeats ? `${code.once({}, () => create)}.restart()` : create;
  }

  private newState(held: readonly string[]): string {
    const fields = this.accumulators.map(({ fields }) => fields);
    return `{ ${
      [...fields, ...held.map((value, index) => `value${index}: ${value}`)].join(", ")
    } }`;
  }

  /** `held` are the keys and the kept columns of a new group. */
  private countText(code: Code, held: readonly string[]): void {
    [...this.keys, ...this.kept].forEach(({ type }, index) => {
      if (isHeldAsString(type)) code.line(`${this.groups}.holdMore(${held[index]}?.length ?? 0);`);
    });
  }

  private operandsOfRow(code: Code): Operand[][] {
    return this.aggregates.map(({ name, operands }) =>
      (name === "COUNT" ? lentValues : values)(code, operands)
    );
  }

  private accumulateJoin(code: Code): void {
    const { group, keys, kept, groups } = this;
    if (keys.length > 0) {
      const passes = code.let(`${groups}.passes`, "passes");
      return code.produce(group.input, () => this.accumulate(code, passes));
    }
    const state = code.let(
      `${groups}.states[0] = ${this.newState(kept.map(() => "null"))}`,
      "state",
    );
    const isFirst = code.let("true", "isFirst");
    code.produce(group.input, () => {
      if (kept.length > 0) {
        code.block(`if (${isFirst})`, () => {
          values(code, kept).forEach((operand, index) =>
            code.line(`${state}.value${index} = ${operand.code};`)
          );
          code.line(`${isFirst} = false;`);
        });
      }
      this.addRow(code, state, "0", this.operandsOfRow(code));
    });
  }

  private get operands(): Bound[] {
    return this.aggregates.flatMap(({ operands }) => operands);
  }

  /** What follows the key in a row that is put aside. */
  private get carried(): Bound[] {
    const keys = new Set(this.keys);
    return [...new Set([...this.operands, ...this.kept])].filter((bound) =>
      bound.op !== "constant" && !keys.has(bound)
    );
  }

  private accumulatePutAside(code: Code): void {
    const { groups } = this;
    code.line(`if (!(yield* ${groups}.nextPass())) return false;`);
    const passes = code.let(`${groups}.passes`, "passes");
    forEachKeptRow(
      code,
      `${passes}.nextPutAside()`,
      [...this.keys, ...this.carried],
      () => this.accumulate(code, passes),
    );
    code.line("return true;");
  }

  private accumulate(code: Code, passes: string): void {
    const { groups } = this;
    const key = lentValues(code, this.keys);
    computeAhead(code, this.operands);
    const number = code.let(`${passes}.numberOf(${code.fill(key)})`, "group");
    code.block(`if (${number} < 0)`, () => {
      const row = code.fill([...key, ...lentValues(code, this.carried)]);
      code.line(`${passes}.putAside(${row});`);
    });
    code.block("else", () => {
      const operands = this.operandsOfRow(code);
      code.block(`if (${number} === ${groups}.states.length)`, () => {
        const held = [...key, ...lentValues(code, this.kept)].map((operand) =>
          code.plain(operand).code
        );
        code.line(`${groups}.states.push(${this.newState(held)});`);
        this.countText(code, held);
      });
      this.addRow(code, code.let(`${groups}.states[${number}]`, "state"), number, operands);
    });
  }

  /** `number` is the place of `state` among the states. */
  private addRow(code: Code, state: string, number: string, operands: readonly Operand[][]): void {
    this.aggregates.forEach((aggregate, index) => {
      const given = operands[index];
      const isNull = aggregate.signature.takesNulls ? "" : anyNull(given);
      code.block(isNull === "" ? "" : `if (!(${isNull}))`, () => {
        const add = (): void => code.line(this.accumulators[index].add(state, given));
        if (aggregate.distinctCount === 0) return add();
        const row = code.fill([{ code: number, nullable: false }, ...given]);
        ifNew(code, this.seenBy(aggregate), row, () => row, add);
      });
    });
  }

  private seenBy(aggregate: Aggregate): string {
    return `${this.groups}.seen[${this.distinct.indexOf(aggregate)}]`;
  }

  /** Completes the DISTINCT aggregates of the groups that are in memory. */
  private addValuesPutAside(): void {
    const { code, groups } = this;
    for (const aggregate of this.distinct) {
      const seen = this.seenBy(aggregate);
      const accumulator = this.accumulators[this.aggregates.indexOf(aggregate)];
      const addValue = (inner: Code, row: string): void =>
        ifNew(inner, seen, row, () => row, () => {
          const given = aggregate.operands.map((_, position) =>
            inner.plain({ code: `${row}[${1 + position}]`, nullable: true, isStored: true })
          );
          inner.line(accumulator.add(inner.let(`${groups}.states[${row}[0]]`, "state"), given));
        });
      const addAll = (inner: Code): void =>
        forEachPutAside(inner, seen, [], (row) => addValue(inner, row));
      code.line(`if (${seen}.hasSpilled) ${code.subroutine(addAll, [groups])};`);
    }
  }

  private bindResults(state: string): void {
    const { code, aggregates, group } = this;
    [...group.grouping.keys.map((key) => key.result), ...this.kept].forEach((bound, index) =>
      code.bind(bound, { code: `${state}.value${index}`, nullable: true })
    );
    aggregates.forEach(({ name, result }, index) => {
      code.bind(result, {
        code: code.let(this.accumulators[index].result(state)),
        nullable: name !== "COUNT",
      });
    });
  }
}
