/** SIGNAL and RESIGNAL. */
import { assertExists } from "@std/assert";
import type { Task } from "../../base/task.ts";
import { evaluate } from "../../dml/mod.ts";
import {
  ER_COND_ITEM_TOO_LONG,
  ER_DUP_SIGNAL_SET,
  ER_RESIGNAL_WITHOUT_ACTIVE_HANDLER,
  ER_SIGNAL_EXCEPTION,
  ER_SIGNAL_NOT_FOUND,
  ER_SIGNAL_WARN,
  ER_SP_COND_MISMATCH,
  WARN_COND_ITEM_TRUNCATED,
} from "../../errors/programs.ts";
import { ER_WRONG_VALUE_FOR_VAR } from "../../errors/session.ts";
import { SqlError } from "../../errors/sql_error.ts";
import type { Execution } from "../../execution/execution.ts";
import { DONE, type Outcome } from "../../execution/results.ts";
import type { Condition } from "../../session/diagnostics.ts";
import type { Signal } from "../../sql/mod.ts";
import { formatter } from "../../values/conversion/mod.ts";
import { isStrict } from "../../values/sql_mode.ts";
import { getCharset } from "../../values/text/mod.ts";
import { isByteString, type TypedValue } from "../../values/types.ts";
import { type Caught, removeConditions, restoreArea } from "./areas.ts";
import { classOf } from "./handlers.ts";

const UNHANDLED = {
  warning: ER_SIGNAL_WARN,
  notFound: ER_SIGNAL_NOT_FOUND,
  exception: ER_SIGNAL_EXCEPTION,
};
const LONGEST_MESSAGE = 128;
const LONGEST_ITEM = 64;
const HIGHEST_ERRNO = 0xffff;

/** A condition that a user made. Its text is the user's, and so is never translated. */
export class SignalledError extends SqlError {
  /** `items` has MYSQL_ERRNO, MESSAGE_TEXT and whichever others were set. */
  constructor(sqlState: string, readonly items: ReadonlyMap<string, string>) {
    const errno = Number(items.get("MYSQL_ERRNO"));
    super({ errno, sqlState, template: "{message}" }, { message: items.get("MESSAGE_TEXT") ?? "" });
  }
}

export function checkSignalItems({ items }: Signal): void {
  const repeated = items.find(({ name }, at) => items.findIndex((item) => item.name === name) < at);
  if (repeated !== undefined) throw ER_DUP_SIGNAL_SET({ item: repeated.name });
}

function itemText(execution: Execution, name: string, { value, type }: TypedValue): string {
  if (value === null) throw ER_WRONG_VALUE_FOR_VAR({ name, value: "NULL" });
  const printed = formatter(type)(value as never);
  const text = isByteString(type) ? getCharset("utf8mb4").decode(printed) : printed;
  if (name === "MYSQL_ERRNO") {
    const errno = Math.round(parseFloat(text));
    if (errno >= 1 && errno <= HIGHEST_ERRNO) return String(errno);
    throw ER_WRONG_VALUE_FOR_VAR({ name, value: text });
  }
  const limit = name === "MESSAGE_TEXT" ? LONGEST_MESSAGE : LONGEST_ITEM;
  const kept = [...text.slice(0, 2 * limit)].slice(0, limit).join("");
  if (kept.length < text.length) {
    if (isStrict(execution.sqlMode)) throw ER_COND_ITEM_TOO_LONG({ item: name });
    execution.note(WARN_COND_ITEM_TRUNCATED({ item: name }), "Warning");
  }
  return kept;
}

/** What a statement raises before its items are set. A new SQLSTATE brings its own number, but no new text. */
function conditionOf(sqlState: string | undefined, original: Condition | undefined): Condition {
  if (sqlState === undefined) {
    assertExists(original, "Only RESIGNAL may name no condition");
    return original;
  }
  const kind = classOf(sqlState);
  return { level: kind === "warning" ? "Warning" : "Error", error: UNHANDLED[kind]() };
}

/** A program has already put an SQLSTATE in place of a condition's name. */
export function* signal(
  execution: Execution,
  statement: Signal,
  caught?: Caught,
): Task<Outcome> {
  const { resignal, condition } = statement;
  if (condition?.kind === "named") throw ER_SP_COND_MISMATCH({ name: condition.name });
  checkSignalItems(statement);
  if (resignal && caught === undefined) throw ER_RESIGNAL_WITHOUT_ACTIVE_HANDLER();
  const sqlState = condition?.kind === "sqlState" ? condition.sqlState : undefined;
  const resumed = resignal ? caught : undefined;
  if (resumed !== undefined) {
    restoreArea(execution.diagnostics, resumed.area);
    if (sqlState === undefined) removeConditions(execution.diagnostics, [resumed.condition]);
  }

  const original = resumed?.condition.error;
  const { level, error: plain } = conditionOf(sqlState, resumed?.condition);
  const items = new Map(original instanceof SignalledError ? original.items : []);
  items.set("MYSQL_ERRNO", String(plain.errno));
  items.set("MESSAGE_TEXT", execution.settings.language.messageOf(original ?? plain));
  for (const { name, value } of statement.items) {
    items.set(name, itemText(execution, name, yield* evaluate(execution, value)));
  }
  const isUnchanged = sqlState === undefined && statement.items.length === 0;
  const error = isUnchanged ? plain : new SignalledError(sqlState ?? plain.sqlState, items);
  if (level === "Error") throw error;
  execution.note(error, "Warning");
  return DONE;
}
