/** Which handler takes a condition. */
import type { Condition } from "../../session/diagnostics.ts";
import type { ConditionValue } from "../../sql/mod.ts";
import type { Handler } from "../compile/program.ts";
import type { Handlers } from "../compile/scope.ts";

export function classOf(sqlState: string): "warning" | "notFound" | "exception" {
  if (sqlState.startsWith("01")) return "warning";
  return sqlState.startsWith("02") ? "notFound" : "exception";
}

function matches(handled: ConditionValue, { level, error }: Condition): boolean {
  switch (handled.kind) {
    case "errno":
      return handled.errno === error.errno;
    case "sqlState":
      return handled.sqlState === error.sqlState;
    case "warning":
      return level === "Warning" || classOf(error.sqlState) === "warning";
    case "exception":
      return level === "Error" && classOf(error.sqlState) === "exception";
    default:
      return classOf(error.sqlState) === handled.kind;
  }
}

const PRECEDENCE: readonly (readonly ConditionValue["kind"][])[] = [["errno"], ["sqlState"], [
  "warning",
  "notFound",
  "exception",
]];

/** The innermost block that has one wins, and in that block the most specific, then the first. */
export function findHandler(
  handlers: Handlers | undefined,
  condition: Condition,
): Handler | undefined {
  for (let block = handlers; block !== undefined; block = block.outer) {
    for (const kinds of PRECEDENCE) {
      const handler = block.own.find(({ conditions }) =>
        conditions.some((handled) => kinds.includes(handled.kind) && matches(handled, condition))
      );
      if (handler !== undefined) return handler;
    }
  }
  return undefined;
}
