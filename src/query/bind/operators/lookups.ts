/**
 * ORMs write thousands of `a = 1 AND b = 2 OR …`, and of `WHEN id = 1 THEN …`. Trying each for every
 * row would take quadratic time, so a long run of equalities becomes one look-up in a table that is
 * built once per statement.
 *
 * @module
 */
import { folderOf } from "../../../values/ordering.ts";
import { BOOLEAN, INT, nullable, type SqlType, type Value } from "../../../values/types.ts";
import {
  type Bound,
  type BoundOf,
  call,
  conjunctsOf,
  isFixed,
  isNull,
  isSame,
  isSameType,
  isVolatile,
  logical,
  node,
  not,
  testType,
} from "../../plan/bound.ts";

const FEW = 8;

interface Keys {
  readonly subjects: readonly Bound[];
  readonly domains: readonly SqlType[];
  /** For each condition, the value that it wants of each subject. */
  readonly rows: readonly (readonly Bound[])[];
}

/** Whether each condition is the same few things being equal to fixed values. */
function keysOf(conditions: readonly Bound[]): Keys | undefined {
  if (conditions.length <= FEW) return undefined;
  const model = conjunctsOf(conditions[0]).filter(isEquality);
  const isAlike = (part: Bound, position: number): boolean =>
    isEquality(part) && isSame(part.operands[0], model[position].operands[0]) &&
    isSameType(part.domain, model[position].domain);
  const areAlike = conditions.every((condition) => {
    const parts = conjunctsOf(condition);
    return parts.length === model.length && parts.every(isAlike);
  });
  if (!areAlike) return undefined;
  return {
    subjects: model.map((part) => part.operands[0]),
    domains: model.map((part) => part.domain),
    rows: conditions.map((condition) => conjunctsOf(condition).map((part) => part.operands[1])),
  };
}

function isEquality(part: Bound): part is BoundOf<"compare"> {
  return part.op === "compare" && part.operator === "=" && isFixed(part.operands[1]) &&
    !isVolatile(part);
}

type Branch = Map<Value, Branch | number>;

class KeyTable {
  private readonly root: Branch = new Map();
  private readonly folders: readonly ReturnType<typeof folderOf>[];
  private readonly rows: Value[][] = [];
  private readonly hasNulls: boolean;

  /** `values` has the rows one after another. */
  constructor(domains: readonly SqlType[], values: readonly Value[]) {
    this.folders = domains.map(folderOf);
    this.hasNulls = values.includes(null);
    for (let start = 0; start < values.length; start += domains.length) {
      const row = this.fold(values.slice(start, start + domains.length));
      let branch = this.root;
      for (const value of row.slice(0, -1)) {
        branch = (branch.get(value) ?? branch.set(value, new Map()).get(value)) as Branch;
      }
      const last = row[row.length - 1];
      if (!branch.has(last)) branch.set(last, this.rows.length);
      this.rows.push(row);
    }
  }

  /** The first row that equals the key. */
  positionOf(key: readonly Value[]): number | null {
    let found: Branch | number | undefined = this.root;
    for (const value of this.fold(key)) {
      found = value === null ? undefined : (found as Branch | undefined)?.get(value);
    }
    return found as number | undefined ?? null;
  }

  /** Whether any row equals the key: 1, 0, or NULL if that hangs on a NULL. */
  contains(key: readonly Value[]): number | null {
    if (this.positionOf(key) !== null) return 1;
    if (!this.hasNulls && !key.includes(null)) return 0;
    const folded = this.fold(key);
    const mayEqual = (row: readonly Value[]): boolean =>
      row.every((value, at) => value === null || folded[at] === null || value === folded[at]);
    return this.rows.some(mayEqual) ? null : 0;
  }

  private fold(key: readonly Value[]): Value[] {
    return key.map((value, at) =>
      typeof value === "string" ? this.folders[at]?.(value) ?? value : value
    );
  }
}

function listOf(values: readonly Bound[]): Bound {
  return node({ op: "list" }, INT, values);
}

/** The table passes as a value. */
function tableOf({ domains, rows }: Keys): Bound {
  const evaluate = (values: Value[]): Value => new KeyTable(domains, values) as unknown as Value;
  return call({ name: "KEY_TABLE", evaluate }, INT, [listOf(rows.flat())]);
}

/** OR. */
export function anyOf(conditions: readonly Bound[]): Bound {
  const keys = keysOf(conditions);
  if (keys === undefined) return logical("or", conditions);
  // These follow from the whole, and are what an index can serve.
  const eachListed = keys.subjects.map((subject, position) => {
    const operands = [subject, ...keys.rows.map((row) => row[position])];
    return node({ op: "in", domain: keys.domains[position] }, testType(operands), operands);
  });
  if (eachListed.length === 1) return eachListed[0];
  const evaluate = (table: KeyTable, ...key: Value[]): Value => table.contains(key);
  const whole = call({ name: "IN_ROWS", evaluate, takesNulls: true }, nullable(BOOLEAN), [
    tableOf(keys),
    ...keys.subjects,
  ]);
  return logical("and", [...eachListed, whole]);
}

/** The operands of a CASE that gives the result of the first condition that holds. */
export function branchesOf(
  conditions: readonly Bound[],
  results: readonly Bound[],
  type: SqlType,
): Bound[] {
  // All the results are computed beforehand, so none may fail or cost much.
  const isPlain = (result: Bound): boolean =>
    result.op === "constant" || result.op === "input" ||
    (result.op === "call" && result.name === "CONVERT" && isPlain(result.operands[0]));
  const keys = results.every(isPlain) ? keysOf(conditions) : undefined;
  if (keys === undefined) {
    return conditions.flatMap((condition, position) => [condition, results[position]]);
  }
  const find = (table: KeyTable, ...key: Value[]): Value => table.positionOf(key);
  const position = call({ name: "POSITION_OF", evaluate: find }, nullable(INT), [
    tableOf(keys),
    ...keys.subjects,
  ]);
  const pick = (values: Value[], index: number): Value => values[index];
  return [
    not(isNull(position)),
    call({ name: "PICK", evaluate: pick }, nullable(type), [listOf(results), position]),
  ];
}
