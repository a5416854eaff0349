/**
 * Lets the binder pause in a large expression, although it binds expressions by plain recursion.
 * The parts of one are bound ahead, in the order written and with a pause after each, and the
 * binder then finds them ready.
 *
 * @module
 */
import { isDue } from "../../base/pace.ts";
import type { Task } from "../../base/task.ts";
import { childrenOf, type Expression } from "../../sql/mod.ts";
import type { Bound } from "../plan/bound.ts";
import { isPlainCall } from "./calls/calls.ts";
import { bindCase, bindComparable, bindCondition, bindInList, deepen } from "./expression.ts";
import type { Scope } from "./scope.ts";

/** So many nodes are bound in about a millisecond. */
const MANY_NODES = 400;

function isLarge(tree: object): boolean {
  return roomAfter(tree, MANY_NODES) < 0;
}

/** Stops counting once there is no room left. */
function roomAfter(node: object, room: number): number {
  if (Array.isArray(node)) {
    if (node.length > room) return -1;
    for (let at = 0; at < node.length && room >= 0; at++) room = roomAfterField(node[at], room);
    return room;
  }
  for (const key in node) room = roomAfterField(node[key as keyof object], room);
  return room;
}

function roomAfterField(field: unknown, room: number): number {
  const isNode = typeof field === "object" && field !== null;
  return isNode && room >= 0 ? roomAfter(field, room - 1) : room;
}

export function* bindConditionWithPauses(scope: Scope, expression: Expression): Task<Bound> {
  yield* bindAhead(scope, expression, true);
  return bindCondition(scope, expression);
}

/** Binds the parts of an expression that is about to be bound in the same scope. */
export function* bindAhead(scope: Scope, expression: Expression, isCondition = false): Task {
  if (isDue()) yield;
  if (expression.kind === "column" || !isLarge(expression)) return;
  // A group or window function binds its arguments under rules of its own.
  const isPlain = expression.kind === "call"
    ? isPlainCall(scope, expression)
    : expression.kind !== "match";
  if (!isPlain) return;
  const { planning } = scope;
  deepen(planning);
  const parts = childrenOf(expression);
  for (const [position, part] of parts.entries()) {
    if (part.kind === "literal" || part.kind === "interval") continue;
    const isWhen = expression.kind === "case" && expression.operand === undefined &&
      position % 2 === 0 && position < parts.length - 1;
    if (isWhen || (isCondition && expression.kind === "logical")) {
      planning.readyConditions.set(part, yield* bindConditionWithPauses(scope, part));
    } else {
      yield* bindAhead(scope, part);
      planning.readyValues.set(part, bindComparable(scope, part));
    }
  }
  if (expression.kind === "in") {
    planning.readyValues.set(expression, yield* bindInList(scope, expression));
  } else if (expression.kind === "case") {
    planning.readyValues.set(expression, yield* bindCase(scope, expression));
  } else if ("query" in expression) {
    planning.readyQueries.set(expression.query, yield* scope.bindQuery(expression.query));
  }
  planning.depth--;
  yield;
}
