/** GET DIAGNOSTICS. */
import type { Task } from "../../base/task.ts";
import { evaluate } from "../../dml/mod.ts";
import type { Language } from "../../errors/language.ts";
import {
  ER_DA_INVALID_CONDITION_NUMBER,
  ER_GET_STACKED_DA_WITHOUT_ACTIVE_HANDLER,
} from "../../errors/programs.ts";
import { ER_SP_UNDECLARED_VAR } from "../../errors/queries.ts";
import type { SqlError } from "../../errors/sql_error.ts";
import type { Execution } from "../../execution/execution.ts";
import { DONE, type Outcome } from "../../execution/results.ts";
import type { ColumnReference, GetDiagnostics, UserVariable } from "../../sql/mod.ts";
import { formatter } from "../../values/conversion/mod.ts";
import { BIGINT, DEFAULT_COLLATION, stringType, type TypedValue } from "../../values/types.ts";
import { setUserVariable } from "../../variables/mod.ts";
import type { Caught } from "./areas.ts";
import { SignalledError } from "./signal.ts";

const TEXT = stringType(Infinity, DEFAULT_COLLATION);
/** The classes and subclasses of SQLSTATE that the standard keeps for itself. */
const STANDARD_CLASS = /^[0-4A-H]/;
const STANDARD_SUBCLASS = /^[0-4A-H]|000$/;

function textItem(error: SqlError, name: string, language: Language): string {
  if (name === "RETURNED_SQLSTATE") return error.sqlState;
  if (name === "MESSAGE_TEXT") return language.messageOf(error);
  if (error instanceof SignalledError) return error.items.get(name) ?? "";
  if (name !== "CLASS_ORIGIN" && name !== "SUBCLASS_ORIGIN") return "";
  const standard = name === "CLASS_ORIGIN" ? STANDARD_CLASS : STANDARD_SUBCLASS;
  return standard.test(error.sqlState) ? "ISO 9075" : "MySQL";
}

export function assignTo(
  execution: Execution,
  target: UserVariable | ColumnReference,
  given: TypedValue,
): void {
  const { inputs } = execution;
  if (target.kind === "userVariable") setUserVariable(execution.userVariables, target.name, given);
  else inputs.variables?.assign(target, given.value, given.type);
}

export function* getDiagnostics(
  execution: Execution,
  request: GetDiagnostics,
  caught?: Caught,
): Task<Outcome> {
  const { inputs } = execution;
  const { stacked, condition, items } = request;
  for (const { target } of items) {
    if (target.kind === "column" && !inputs.variables?.find(target)) {
      throw ER_SP_UNDECLARED_VAR({ name: target.name });
    }
  }
  if (stacked && caught === undefined) throw ER_GET_STACKED_DA_WITHOUT_ACTIVE_HANDLER();
  const stack = stacked ? caught : undefined;
  const { conditions } = stack?.area ?? execution.diagnostics;
  if (condition === undefined) {
    const { rowCount } = stack ?? execution.counters;
    for (const { target, name } of items) {
      assignTo(execution, target, {
        type: BIGINT,
        value: name === "NUMBER" ? conditions.length : rowCount,
      });
    }
    return DONE;
  }

  const { value, type } = yield* evaluate(execution, condition);
  const number = value === null ? 0 : Math.round(parseFloat(formatter(type)(value as never)));
  const error = conditions[number - 1]?.error;
  if (error === undefined) {
    // The statement itself succeeds.
    execution.diagnostics.add("Error", ER_DA_INVALID_CONDITION_NUMBER());
    return DONE;
  }
  for (const { target, name } of items) {
    const item = name === "MYSQL_ERRNO"
      ? { type: BIGINT, value: error.errno }
      : { type: TEXT, value: textItem(error, name, execution.settings.language) };
    assignTo(execution, target, item);
  }
  return DONE;
}
