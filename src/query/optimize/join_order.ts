/**
 * Orders the members of a join by estimated cost.
 *
 * Orders are grown one member at a time, and only the cheapest for each set of members is kept. For
 * a few members that tries every order; for many, only the most promising sets go on to the next
 * round, so the time stays small.
 *
 * @module
 */
import { assert } from "@std/assert";
import type { Planning } from "../bind/planning.ts";
import {
  conditionsOf,
  type JoinGroup,
  type Member,
  type SortKey,
  type Source,
  sourcesOfMember,
  valuesToKeep,
} from "../plan/block.ts";
import { type Bound, isVolatile } from "../plan/bound.ts";
import type { DirectAccess } from "../plan/operators.ts";
import { directPath, hashPath, isLocalTo } from "./access_paths.ts";
import { joinSelectivity, localSelectivity, rowsOfSource } from "./estimates.ts";
import { Cost, type Path, SMALL_TABLE } from "./paths/path.ts";
import { positionsIn } from "./plan_tree.ts";
import type { JoinPlan, Step } from "./steps.ts";

export interface JoinRequest {
  readonly planning: Planning;
  readonly group: JoinGroup;
  /** How often the join will run. A fraction stands for a join that LIMIT cuts short. */
  readonly runs: number;
  readonly isStraight: boolean;
  readonly order?: readonly SortKey[];
  /** Whether only the first few rows are wanted, whichever they are. */
  readonly isLimited?: boolean;
  /** Whether an index that has the order will be weighed against a sort, by how many rows pass. */
  readonly weighsOrder?: boolean;
  usedColumns(source: Source): readonly number[];
}

/** About how many partial orders a search may look at. */
const SEARCH_EFFORT = 6000;
/** What a row in hand is expected to cost later, when ranking partial orders. */
const COST_OF_PENDING_ROW = 10;

/** The ways to add one member after some others. */
interface Option {
  readonly paths: readonly Path[];
  readonly nested?: JoinPlan;
  readonly conditions: readonly Bound[];
  readonly rowsKept: number;
}

interface PartialOrder {
  readonly joined: bigint;
  readonly rows: number;
  readonly cost: number;
  readonly last?: { before: PartialOrder; candidate: Candidate; option: Option; path?: Path };
}

/** A member, with sets of members as bit masks. */
class Candidate {
  readonly source: Source | undefined;
  readonly isOptional: boolean;
  readonly isAnti: boolean;
  readonly needs: bigint;
  private readonly conditions: readonly { condition: Bound; needs: bigint }[];
  private readonly neighbours: bigint;
  private readonly options = new Map<bigint, Option | undefined>();
  private local: { path: Path<DirectAccess>; rows: number } | undefined;

  constructor(
    private readonly request: JoinRequest,
    private readonly member: Member,
    readonly bit: bigint,
    maskOf: (sources: readonly Source[]) => bigint,
  ) {
    const sources = sourcesOfMember(member);
    const optional = "optional" in member ? member.optional : undefined;
    const only = optional?.members.length === 1 ? optional.members[0] : member;
    this.source = "source" in only ? only.source : undefined;
    this.isOptional = optional !== undefined;
    this.isAnti = "optional" in member && member.isAnti === true;
    const conditions = optional === undefined
      ? request.group.conditions.filter((condition) =>
        maskOf(condition.sources) & bit && !isVolatile(condition)
      )
      : conditionsOf(optional);
    this.conditions = conditions.map((condition) => ({
      condition,
      needs: maskOf(condition.sources) & ~bit,
    }));
    this.neighbours = this.conditions.reduce((all, { needs }) => all | needs, 0n);
    const before = maskOf([
      ...member.after ?? [],
      ...sources.flatMap((source) => source.outerSources),
    ]);
    this.needs = (before | (this.isOptional ? this.neighbours : 0n)) & ~bit;
  }

  optionAfter(joined: bigint): Option | undefined {
    if (joined === 0n && this.request.order !== undefined) {
      return this.findOption(0n, this.request.order);
    }
    const relevant = joined & this.neighbours;
    if (!this.options.has(relevant)) {
      this.options.set(relevant, this.findOption(relevant, undefined));
    }
    return this.options.get(relevant);
  }

  private findOption(joined: bigint, order: readonly SortKey[] | undefined): Option | undefined {
    const { source, request, member } = this;
    const { planning } = request;
    if (order !== undefined && (this.isOptional || source === undefined)) return undefined;
    if (source === undefined) {
      const group = (member as { optional: JoinGroup }).optional;
      const nested = planJoin({ ...request, group, runs: NESTED_RUNS, order: undefined });
      return { paths: [], nested, conditions: [], rowsKept: Math.max(nested.rows, 1) };
    }
    const conditions = this.conditions.filter(({ needs }) => (needs & ~joined) === 0n)
      .map(({ condition }) => condition);
    const joining = conditions.filter((condition) => !isLocalTo(source, condition));
    const local = this.local ??= this.readAlone(source, conditions);
    const pathRequest = {
      planning,
      source,
      conditions,
      usedColumns: this.isAnti
        ? positionsIn(valuesToKeep(conditions, [source]), source)
        : request.usedColumns(source),
      order,
    };
    const direct = joining.length === 0 && order === undefined
      ? local.path
      : directPath(pathRequest);
    if (direct === undefined) return undefined;
    const matches = Math.min(
      local.rows * joinSelectivity(planning, source, joining),
      direct.rowsRead,
    );
    // Filling a hash table would lock the rows that a look-up in an index leaves alone.
    const locksLess = source.locking !== undefined && direct.access.kind === "index" &&
      direct.settled.some((condition) => joining.includes(condition));
    const hash = order === undefined && !locksLess
      ? hashPath(pathRequest, local.path, local.rows, matches)
      : undefined;
    const paths = hash === undefined || direct.isForced ? [direct] : [direct, hash];
    if (this.isAnti) {
      return { paths: paths.map((path) => toFirstMatch(path, matches)), conditions, rowsKept: 1 };
    }
    return { paths, conditions, rowsKept: this.isOptional ? Math.max(matches, 1) : matches };
  }

  private readAlone(
    source: Source,
    all: readonly Bound[],
  ): { path: Path<DirectAccess>; rows: number } {
    const { planning, group, usedColumns, isLimited, weighsOrder } = this.request;
    const conditions = all.filter((condition) => isLocalTo(source, condition));
    const path = directPath({
      planning,
      source,
      conditions,
      usedColumns: usedColumns(source),
      prefersIndex: isLimited,
    });
    assert(path !== undefined, "Without an order, a source can always be read");
    const total = rowsOfSource(source);
    const locksAll = source.locking?.mode === "exclusive" && path.access.kind === "scan";
    const isWorthMeasuring = group.members.length > 1
      ? path.rowsRead > FEW_ROWS
      : weighsOrder === true && path.rowsRead > SMALL_TABLE &&
        path.settled.length < conditions.length;
    const share = localSelectivity(planning, source, conditions, isWorthMeasuring);
    const isCounted = (path.access.kind === "index" || path.access.kind === "merge") &&
      !isWorthMeasuring;
    return {
      path: locksAll ? { ...path, cost: path.cost + COST_OF_LOCKING_ALL } : path,
      rows: isCounted ? path.rowsRead : Math.max(Math.min(total * share, path.rowsRead), 1),
    };
  }
}

/** A scan is not spared: it runs to its end for each row that an anti-join is looking for. */
function toFirstMatch(path: Path, matches: number): Path {
  if (path.access.kind !== "index" || path.rowsRead > FEW_ROWS * matches) return path;
  return { ...path, cost: Math.min(path.cost, Cost.SEEK + path.cost / Math.max(matches, 1)) };
}

/** How often the inner side of an outer join is taken to run. */
const NESTED_RUNS = 1000;
const FEW_ROWS = 100;
/** Makes a join look its rows up even in a small table, where a scan would shut everyone out. */
const COST_OF_LOCKING_ALL = 500;

export function planJoin(request: JoinRequest): JoinPlan {
  const plan = planJoinInOrder(request);
  assert(plan !== undefined, "Without an order, sources can always be joined");
  return plan;
}

/** Gives no plan when asked for an order that no index has. */
export function planJoinInOrder(request: JoinRequest): JoinPlan | undefined {
  const { members } = request.group;
  const bits = new Map<Source, bigint>();
  members.forEach((member, position) => {
    for (const source of sourcesOfMember(member)) bits.set(source, 1n << BigInt(position));
  });
  const maskOf = (sources: readonly Source[]): bigint =>
    sources.reduce((mask, source) => mask | (bits.get(source) ?? 0n), 0n);
  const candidates = members.map((member, position) =>
    new Candidate(request, member, 1n << BigInt(position), maskOf)
  );

  const width = Math.max(Math.floor(SEARCH_EFFORT / members.length ** 2), 1);
  const promise = ({ cost, rows }: PartialOrder): number =>
    cost + rows * request.runs * COST_OF_PENDING_ROW;
  let orders: PartialOrder[] = [{ joined: 0n, rows: 1, cost: 0 }];
  for (let round = 0; round < members.length; round++) {
    const best = new Map<bigint, PartialOrder>();
    for (const before of orders) {
      const ready = candidates.filter(({ bit, needs }) =>
        !(before.joined & bit) && !(needs & ~before.joined)
      );
      for (const candidate of request.isStraight ? ready.slice(0, 1) : ready) {
        const order = extend(before, candidate, request.runs);
        const rival = order && best.get(order.joined);
        if (order !== undefined && (rival === undefined || order.cost < rival.cost)) {
          best.set(order.joined, order);
        }
      }
    }
    orders = [...best.values()].sort((left, right) => promise(left) - promise(right)).slice(
      0,
      width,
    );
  }
  return orders.length === 0 ? undefined : toPlan(request, orders[0], maskOf);
}

function extend(
  before: PartialOrder,
  candidate: Candidate,
  runs: number,
): PartialOrder | undefined {
  const option = candidate.optionAfter(before.joined);
  if (option === undefined) return undefined;
  const outerRows = before.rows * runs;
  const costOf = (path: Path): number => path.setupCost + outerRows * path.cost;
  const [path] = option.paths.toSorted((left, right) => costOf(left) - costOf(right));
  const cost = option.nested === undefined
    ? costOf(path)
    : outerRows * option.nested.cost / NESTED_RUNS;
  return {
    joined: before.joined | candidate.bit,
    // Counting on less than one row would make whatever follows look free.
    rows: Math.max(before.rows * option.rowsKept, 1),
    cost: before.cost + cost,
    last: { before, candidate, option, path },
  };
}

function toPlan(
  { group, order }: JoinRequest,
  complete: PartialOrder,
  maskOf: (sources: readonly Source[]) => bigint,
): JoinPlan {
  const stages: PartialOrder[] = [];
  for (let stage = complete; stage.last !== undefined; stage = stage.last.before) {
    stages.unshift(stage);
  }
  const settled = new Set<Bound>();
  const steps = stages.flatMap(({ last }) => last ?? []).map((last): Step => {
    const { candidate: { source, isOptional, isAnti }, option, path } = last;
    const common = { isOptional, filters: [], laterFilters: [], rowsKept: option.rowsKept };
    if (source === undefined || path === undefined) {
      assert(option.nested !== undefined, "A member is a source or a join");
      return { ...common, nested: option.nested, rowsRead: option.rowsKept };
    }
    const { access, rowsRead, cost, possibleIndexes } = path;
    if (!isOptional) path.settled.forEach((condition) => settled.add(condition));
    const settledHere = new Set(isOptional ? path.settled : []);
    const filters = isOptional ? option.conditions.filter((other) => !settledHere.has(other)) : [];
    return { ...common, filters, source, access, isAnti, rowsRead, cost, possibleIndexes };
  });

  const preconditions: Bound[] = [];
  const pending = group.conditions.filter((condition) => !settled.has(condition));
  for (
    const condition of [
      ...pending.filter(isCheap),
      ...pending.filter((other) => !isCheap(other)),
    ]
  ) {
    const needs = isVolatile(condition) ? complete.joined : maskOf(condition.sources);
    if (needs === 0n) {
      preconditions.push(condition);
      continue;
    }
    let position = stages.findIndex(({ joined }) => !(needs & ~joined));
    // A subquery costs more than a join step, so it waits until the fewest rows are left.
    for (let later = position; condition.hasSubquery && later < stages.length; later++) {
      if (stages[later].rows < stages[position].rows) position = later;
    }
    const step = steps[position];
    (step.isOptional ? step.laterFilters : step.filters).push(condition);
  }
  return {
    preconditions,
    steps,
    isOrdered: order !== undefined,
    rows: complete.rows,
    cost: complete.cost,
  };
}

/** Tests of plain numbers go first. All others keep their order, as one may guard the next. */
function isCheap(condition: Bound): boolean {
  const isPlain = (operand: Bound): boolean =>
    operand.op === "column" || operand.sources.length === 0;
  return condition.op === "compare" && condition.domain.kind !== "string" &&
    !condition.hasSubquery && !isVolatile(condition) && condition.operands.every(isPlain);
}
