/** Puts bound expressions back into words. They are for reading, and need not be valid SQL. */
import { quoteString } from "../../sql/mod.ts";
import { quoteUnlessPlain } from "../../sql/printer/quoting.ts";
import { formatter } from "../../values/conversion/mod.ts";
import { isNumeric, type Present } from "../../values/types.ts";
import type { Planning } from "../bind/planning.ts";
import {
  type Aggregate,
  type Block,
  ROW_KEY,
  type SortKey,
  type Source,
  type WindowCall,
  type WindowStage,
} from "../plan/block.ts";
import type { Bound, BoundOf } from "../plan/bound.ts";
import type { RangeShape } from "../plan/key_ranges.ts";
import type { IndexAccess } from "../plan/operators.ts";

/** Shared nodes make a small expression a huge tree, so its text ends after so many. */
const MOST_NODES = 500;
const MOST_CHARACTERS = 256;
const MOST_RANGES = 3;
const INFIX = /^(\W+|DIV|MOD|XOR|LIKE|MEMBER OF)$/;
/** Calls that the planner puts around a value. */
const WRAPPERS = /^(|CONVERT|STORE|NARROW|RESCALE|SHOWN_DIGITS|(TO|FROM)_UTC|LIKE_\w+|KEYS .*)$/;

export function columnNameOf(source: Source, position: number): string {
  if (position === ROW_KEY) return "<row id>";
  const column = source.table?.columns[position];
  if (column?.hidden === "internal" && column.generated) return column.generated.sql;
  return column?.name ?? source.columnNames[position] ?? `column_${position}`;
}

export class Wording {
  /** How to say what the stages of the blocks compute. */
  private readonly computed = new Map<Bound, () => string>();
  private nodesLeft = MOST_NODES;

  constructor(
    private readonly planning: Planning,
    private readonly ids: ReadonlyMap<Block, number>,
  ) {
    for (const { grouping, windows } of ids.keys()) {
      for (const { value, result } of grouping?.keys ?? []) {
        this.computed.set(result, () => this.say(value));
      }
      for (const aggregate of grouping?.aggregates ?? []) {
        this.computed.set(aggregate.result, () => this.sayAggregate(aggregate));
      }
      for (const call of windows.flatMap(({ calls }) => calls)) {
        this.computed.set(call.result, () => `${this.sayCall(call)} OVER (...)`);
      }
    }
  }

  expression(bound: Bound): string {
    this.nodesLeft = MOST_NODES;
    return this.say(bound);
  }

  conjunction(conditions: readonly Bound[]): string {
    this.nodesLeft = MOST_NODES;
    return conditions.length === 1 ? this.say(conditions[0]) : this.infix(conditions, "and");
  }

  sortKeys(keys: readonly SortKey[]): string[] {
    return keys.map(({ value, descending }) =>
      this.expression(value) + (descending ? " DESC" : "")
    );
  }

  windowCalls({ calls, partitionBy, orderBy }: WindowStage): string[] {
    const partition = partitionBy.map((value) => this.expression(value));
    const window = [
      partition.length > 0 && `PARTITION BY ${partition.join(",")}`,
      orderBy.length > 0 && `ORDER BY ${this.sortKeys(orderBy).join(",")}`,
    ].filter(Boolean).join(" ");
    return calls.map((call) => `${this.sayCall(call)} OVER (${window})`);
  }

  /** As in `a=1, b=t.x`. */
  lookup(source: Source, { ranges, values }: IndexAccess): string {
    return values.map((value, at) =>
      `${columnNameOf(source, ranges.parts[at].column)}=${this.expression(value)}`
    ).join(", ");
  }

  ranges(source: Source, access: Pick<IndexAccess, "ranges" | "values">): string[] {
    const { ranges: { shapes, parts }, values } = access;
    const names = parts.map(({ column }) => columnNameOf(source, column));
    const remaining = [...values];
    const shown = shapes.slice(0, MOST_RANGES).map((shape) => this.range(shape, names, remaining));
    const others = shapes.length - shown.length;
    return others > 0 ? [...shown, `(${others} more)`] : shown;
  }

  /** Takes the shape's values out of `values`. */
  private range(
    { equalities, lower, upper }: RangeShape,
    names: string[],
    values: Bound[],
  ): string {
    const take = (count = 1): string => {
      this.nodesLeft = MOST_NODES;
      return this.list(values.splice(0, count), ",");
    };
    const terms = equalities.map(({ choices }, at) =>
      choices === 1 ? `${names[at]} = ${take()}` : `${names[at]} in (${take(choices)})`
    );
    const name = names[equalities.length];
    if (lower === "prefix") terms.push(`${name} like ${take()}`);
    else if (lower !== "open" || upper !== "open") {
      const sign = (edge: string): string => edge === "inclusive" ? "<=" : "<";
      const from = lower === "open" ? [] : [lower === "notNull" ? "NULL" : take(), sign(lower)];
      const to = upper === "open" ? [] : [sign(upper), take()];
      terms.push([...from, name, ...to].join(" "));
    }
    return `(${terms.join(" AND ")})`;
  }

  private say(bound: Bound): string {
    if (this.nodesLeft-- <= 0) return "...";
    const { operands, operands: [first] } = bound;
    switch (bound.op) {
      case "constant":
      case "input":
      case "variable":
        return this.sayValue(bound);
      case "column":
        return this.sayColumn(bound);
      case "call":
        return this.sayFunction(bound);
      case "arithmetic":
      case "compare":
        return this.infix(operands, bound.operator);
      case "and":
      case "or":
        return this.infix(operands, bound.op);
      case "in":
        return `(${this.say(first)} in (${this.list(operands.slice(1), ",")}))`;
      case "not":
        return first.op === "isNull"
          ? `(${this.say(first.operands[0])} is not null)`
          : `(not ${this.say(first)})`;
      case "isNull":
        return `(${this.say(first)} is null)`;
      case "isTrue":
        return `(${this.say(first)} is true)`;
      case "coalesce":
      case "repeat":
        return this.sayCall({ name: bound.op, operands });
      case "list":
        return `(${this.list(operands, ",")})`;
      case "case":
        return this.sayCase(operands);
      case "exists":
        return `exists${this.saySelect(bound.block)}`;
      case "scalar":
        return this.saySelect(bound.block);
      case "any":
        return `<any>(${this.list(operands, ",")},${this.saySelect(bound.feed.block)})`;
      case "member":
        return `(${this.list(operands, ",")} in ${this.saySelect(bound.feed.block)})`;
    }
  }

  private list(operands: readonly Bound[], separator: string): string {
    const words: string[] = [];
    for (const operand of operands) {
      const isLast = this.nodesLeft <= 0;
      words.push(this.say(operand));
      if (isLast) break;
    }
    return words.join(separator);
  }

  private infix(operands: readonly Bound[], operator: string): string {
    return `(${this.list(operands, ` ${operator} `)})`;
  }

  private sayValue(bound: Bound): string {
    const value = this.planning.peek(bound);
    if (value === undefined) return "?";
    if (value === null) return "NULL";
    const whole = formatter(bound.type)(value as Present as never);
    const text = whole.length > MOST_CHARACTERS ? `${whole.slice(0, MOST_CHARACTERS)}...` : whole;
    return isNumeric(bound.type) ? text : quoteString(text.toWellFormed());
  }

  private sayColumn({ source, index }: BoundOf<"column">): string {
    const computed = this.computed.get(source.column(index));
    if (computed !== undefined) return computed();
    const name = columnNameOf(source, index);
    if (index === ROW_KEY || source.table?.columns[index].hidden === "internal") return name;
    return [source.alias, name].filter(Boolean).map(quoteUnlessPlain).join(".");
  }

  private sayFunction({ name, role, operands }: BoundOf<"call">): string {
    if (role === "match") return `match(${name})`;
    if (operands.length === 0) return name.startsWith("@") ? name : `${name.toLowerCase()}()`;
    if (WRAPPERS.test(name)) return this.say(operands[0]);
    return INFIX.test(name) && operands.length === 2
      ? this.infix(operands, name.toLowerCase())
      : this.sayCall({ name, operands });
  }

  private sayCall({ name, operands }: Pick<WindowCall, "name" | "operands">): string {
    return `${name.toLowerCase()}(${this.list(operands, ",")})`;
  }

  private sayAggregate({ name, operands, distinctCount }: Aggregate): string {
    // A name may carry the separator and the order, in JSON.
    const plain = name.match(/\w+/)?.[0].toLowerCase();
    const given = this.list(operands, ",") || "0";
    return `${plain}(${distinctCount > 0 ? "distinct " : ""}${given})`;
  }

  private sayCase(operands: readonly Bound[]): string {
    if (operands.length === 1) return this.say(operands[0]);
    const words = ["case"];
    for (let at = 0; at + 1 < operands.length && this.nodesLeft > 0; at += 2) {
      words.push("when", this.say(operands[at]), "then", this.say(operands[at + 1]));
    }
    return `(${words.join(" ")} else ${this.say(operands[operands.length - 1])} end)`;
  }

  private saySelect(block: Block): string {
    return `(select #${this.ids.get(block) ?? "?"})`;
  }
}
