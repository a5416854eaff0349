/**
 * Binds GROUP BY.
 *
 * After grouping, an expression that is a key reads the group's key, and any other column has its
 * value from the group's first row. ROLLUP needs no stage of its own: each row is joined with the
 * levels 0 to n, and at level k the keys from the k-th on are NULL.
 *
 * @module
 */
import { ER_FIELD_IN_GROUPING_NOT_GROUP_BY } from "../../../errors/queries.ts";
import { BOOLEAN, INT, nullable } from "../../../values/types.ts";
import { type Block, type FrameEdge, type SortKey, Source, sourcesOf } from "../../plan/block.ts";
import { type Bound, constant, isFixed, node, NULL, substitute } from "../../plan/bound.ts";
import { finderIn } from "../../plan/same_values.ts";
import { comparisonNode } from "../operators/comparison.ts";
import { convert } from "../operators/conversion.ts";
import { shownFormOf } from "../operators/hidden_digits.ts";
import type { Scope } from "../scope.ts";
import { groupingOf } from "./aggregates.ts";

function atMost(level: Bound, position: number): Bound {
  return comparisonNode("<=", { domain: INT, operands: [level, constant(position, INT)] });
}

export class GroupKeys {
  readonly values: Bound[] = [];
  private readonly directions: boolean[] = [];
  /** The calls of GROUPING(), which the select list makes before the keys are known. */
  private readonly questions = new Map<Bound, Bound>();

  constructor(scope: Scope, private readonly block: Block, private readonly rollsUp: boolean) {
    if (!rollsUp) return;
    const pending = Source.computed();
    scope.isRolledUp = (key: Bound): Bound => {
      const answer = pending.addColumn(BOOLEAN);
      this.questions.set(answer, key);
      return answer;
    };
  }

  add(value: Bound, descending: boolean): void {
    this.values.push(value);
    this.directions.push(descending);
  }

  /** Sets up the grouping stage, and has everything after it read the keys from there. */
  finish(): void {
    const { block, values } = this;
    if (values.length === 0) {
      // One row comes out even if none goes in, and then its columns are NULL.
      if (block.grouping !== undefined) this.rewrite((bound) => this.asNullable(bound));
      return;
    }
    const grouping = groupingOf(block);
    const addKey = (value: Bound): Bound => {
      const result = grouping.source.addColumn(value.type);
      grouping.keys.push({ value, result });
      return result;
    };
    const rowLevel = this.rollsUp ? this.joinLevels() : undefined;
    const level = rowLevel && addKey(rowLevel);
    const results = values.map((value, position) =>
      addKey(
        rowLevel === undefined
          ? value
          : node({ op: "case" }, nullable(value.type), [atMost(rowLevel, position), NULL, value]),
      )
    );
    const positionOf = finderIn(values);
    const written = new Set(values);
    // A key has only the digits that it shows.
    const keyFor = (bound: Bound): Bound | undefined => {
      const position = positionOf(bound);
      if (position >= 0) return results[position];
      const shown = shownFormOf(bound);
      const key = shown && keyFor(shown);
      return key && convert(key, bound.type);
    };
    this.rewrite((bound) => {
      const asked = this.questions.get(bound);
      if (asked === undefined) {
        return isFixed(bound) && !written.has(bound) ? bound : keyFor(bound);
      }
      if (level === undefined || positionOf(asked) < 0) {
        throw ER_FIELD_IN_GROUPING_NOT_GROUP_BY({ position: 1 });
      }
      return atMost(level, positionOf(asked));
    });

    if (block.orderBy.length > 0) return;
    block.isOrderImplied = true;
    block.orderBy = results.flatMap((value, position): SortKey[] => [
      ...level === undefined ? [] : [{ value: atMost(level, position), descending: false }],
      { value, descending: this.directions[position] },
    ]);
  }

  private asNullable(bound: Bound): Bound | undefined {
    if (bound.op !== "column" || bound.source === this.block.grouping?.source) return undefined;
    return { ...bound, type: nullable(bound.type) };
  }

  private joinLevels(): Bound {
    const { from } = this.block;
    const count = this.values.length;
    const rows = Array.from({ length: count + 1 }, (_, index) => [constant(count - index, INT)]);
    const source = new Source("<rollup>", [INT], { kind: "values", rows });
    from.members.push({ source, after: sourcesOf(from) });
    return source.column(0);
  }

  private rewrite(replace: (bound: Bound) => Bound | undefined): void {
    const { block } = this;
    // An item of the select list that other clauses name must stay one node.
    const rewritten = new Map<Bound, Bound>();
    const apply = (root: Bound): Bound => {
      const result = substitute(root, (bound) => rewritten.get(bound) ?? replace(bound));
      rewritten.set(root, result);
      return result;
    };
    const applyToKey = (key: SortKey): SortKey => ({ ...key, value: apply(key.value) });
    const applyToEdge = (edge: FrameEdge): FrameEdge =>
      edge.kind === "value" ? { ...edge, key: apply(edge.key), limit: apply(edge.limit) } : edge;
    block.outputs = block.outputs.map(apply);
    block.having = block.having.map(apply);
    block.orderBy = block.orderBy.map(applyToKey);
    block.windows = block.windows.map(({ source, partitionBy, orderBy, calls }) => ({
      source,
      partitionBy: partitionBy.map(apply),
      orderBy: orderBy.map(applyToKey),
      calls: calls.map((call) => ({
        ...call,
        operands: call.operands.map(apply),
        start: applyToEdge(call.start),
        end: applyToEdge(call.end),
      })),
    }));
  }
}
