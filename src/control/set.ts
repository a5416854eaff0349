/** SET, USE and DO. */
import { isInformationSchema, virtualDatabase } from "../access/mod.ts";
import type { Task } from "../base/task.ts";
import { evaluate } from "../dml/mod.ts";
import { ER_WRONG_DB_NAME } from "../errors/schema.ts";
import {
  ER_BAD_DB_ERROR,
  ER_LOCK_OR_ACTIVE_TRANSACTION,
  ER_NO_DB_ERROR,
  ER_UNKNOWN_SYSTEM_VARIABLE,
  ER_WRONG_TYPE_FOR_VAR,
} from "../errors/session.ts";
import { ER_COLLATION_CHARSET_MISMATCH } from "../errors/text.ts";
import type { Execution } from "../execution/execution.ts";
import { DONE, type Outcome } from "../execution/results.ts";
import { checkVariableChange, type VariableChange } from "../execution/system_variables.ts";
import type {
  ColumnReference,
  Do,
  Expression,
  IsolationLevelName,
  SetItem,
  SetVariables,
  Use,
} from "../sql/mod.ts";
import { defaultCollationOf, getCollation } from "../values/text/mod.ts";
import { DEFAULT_COLLATION, NULL_TYPE, stringType, type TypedValue } from "../values/types.ts";
import { deprecationOfSetting, setConnectionCollation, setUserVariable } from "../variables/mod.ts";
import { type Kept, persist } from "./persist.ts";
import { REPLICATION_CHECKS } from "./replication_settings.ts";
import { checkNextTransaction } from "./transactions.ts";

type Item<Kind extends SetItem["kind"]> = Extract<SetItem, { kind: Kind }>;
/** A task, which has not begun, if it may have to wait. */
type Assignment = (() => void) | Task;

/** The manual's one translation, for clients that speak cp1251. */
const MANUAL_CHARSETS: ReadonlyMap<string, string> = new Map([["cp1251_koi8", "cp1251"]]);

function word(text: string): TypedValue {
  return { type: stringType(text.length, DEFAULT_COLLATION), value: text };
}

/** Nothing is assigned unless every item is right. A stored program takes them one by one. */
export function* set(execution: Execution, { items }: SetVariables): Task<Outcome> {
  const wasAutocommitting = execution.settings.autocommit;
  const assignments: Assignment[] = [];
  const kept: Kept[] = [];
  for (const item of items) {
    const assignment = yield* checkItem(execution, item, kept);
    if (execution.inputs.variables === undefined) assignments.push(assignment);
    else yield* assign(assignment);
  }
  for (const assignment of assignments) yield* assign(assignment);
  if (kept.length > 0) yield* persist(execution, kept);
  if (execution.settings.autocommit && !wasAutocommitting) yield* commitForAutocommit(execution);
  return DONE;
}

function* assign(assignment: Assignment): Task {
  if (typeof assignment === "function") assignment();
  else yield* assignment;
}

function* commitForAutocommit(execution: Execution): Task {
  try {
    yield* execution.commit();
  } catch (error) {
    execution.variables.set("autocommit", 0);
    throw error;
  }
}

/** Adds to `kept` what is to be persisted. */
function* checkItem(execution: Execution, item: SetItem, kept: Kept[]): Task<Assignment> {
  switch (item.kind) {
    case "userVariable": {
      const given = yield* evaluate(execution, item.value);
      return () => setUserVariable(execution.userVariables, item.name, given);
    }
    case "variable":
      return (yield* checkProgramVariable(execution, item)) ??
        (yield* checkSystemVariable(execution, item, kept));
    case "names":
      return checkNames(execution, item);
    case "characterSet":
      return checkCharacterSet(execution, item);
  }
}

function* checkProgramVariable(
  execution: Execution,
  item: Item<"variable">,
): Task<Assignment | undefined> {
  const { variables } = execution.inputs;
  const name: ColumnReference = { kind: "column", table: item.qualifier, name: item.name };
  if (!item.bare || variables?.find(name) === undefined) return undefined;
  const { value, type } = isDefault(item.value)
    ? { value: null, type: NULL_TYPE }
    : yield* evaluate(execution, item.value);
  return () => variables.assign(name, value, type);
}

function isDefault(value: Expression): boolean {
  return value.kind === "default" && value.column === undefined;
}

function* checkSystemVariable(
  execution: Execution,
  item: Item<"variable">,
  kept: Kept[],
): Task<Assignment> {
  const { name, qualifier, scope, persistence, value } = item;
  if (qualifier !== undefined) throw ER_UNKNOWN_SYSTEM_VARIABLE({ name: `${qualifier}.${name}` });
  let given: TypedValue | "default";
  if (isDefault(value)) given = "default";
  else if (value.kind === "column" && execution.inputs.variables?.find(value) === undefined) {
    if (value.table !== undefined) throw ER_WRONG_TYPE_FOR_VAR({ name });
    given = word(value.name);
  } else given = yield* evaluate(execution, value);

  const change = checkVariableChange(execution, name, given, scope, persistence);
  if (persistence === "PERSIST_ONLY") {
    kept.push(change);
    return () => {};
  }
  if (persistence === "PERSIST") kept.push({ name: change.name });
  const written = given === "default" ? null : given.value;
  const deprecation = deprecationOfSetting(
    change.name,
    written,
    change.value,
    execution.instance.variables,
  );
  if (deprecation !== undefined) execution.note(deprecation, "Warning");
  // Written `@@name` without a scope, these two mean the same as SET TRANSACTION.
  if (!item.bare && scope === undefined) {
    if (change.name === "transaction_isolation") {
      return checkNextTransaction(execution, { isolation: change.value as IsolationLevelName });
    }
    if (change.name === "transaction_read_only") {
      return checkNextTransaction(execution, { readOnly: change.value === 1 });
    }
  }
  if (Object.hasOwn(REPLICATION_CHECKS, change.name)) {
    return REPLICATION_CHECKS[change.name](execution, change);
  }
  const isReadOnlySwitch = change.name === "read_only" || change.name === "super_read_only";
  return isReadOnlySwitch ? checkReadOnlySwitch(execution, change) : change.apply;
}

/** Once it is turned on, nothing that it forbids is committed any more. */
function checkReadOnlySwitch(
  execution: Execution,
  { name, value, apply }: VariableChange,
): Assignment {
  const { transaction, instance: { store, variables } } = execution;
  const isBusy = transaction.isInTransaction || execution.nesting > 0 ||
    transaction.lockedTables !== undefined;
  if (isBusy) throw ER_LOCK_OR_ACTIVE_TRANSACTION();
  if (value === 0 || variables.get(name) === 1) return apply;
  return store.runningWrites.afterAll(transaction.locks, apply);
}

function clientCharset(execution: Execution, name: string | undefined): string {
  const given = name === undefined ? "default" : word(MANUAL_CHARSETS.get(name) ?? name);
  return checkVariableChange(execution, "character_set_client", given).value as string;
}

function checkNames(execution: Execution, item: Item<"names">): Assignment {
  const charset = clientCharset(execution, item.charset);
  const collation = getCollation(item.collation ?? defaultCollationOf(charset, execution.settings));
  if (collation.charset.name !== charset) {
    throw ER_COLLATION_CHARSET_MISMATCH({ collation: collation.name, charset });
  }
  return () => setConnectionCollation(execution.variables, collation.name);
}

function checkCharacterSet(execution: Execution, item: Item<"characterSet">): Assignment {
  const charset = clientCharset(execution, item.charset);
  const { variables } = execution;
  return () => {
    variables.set("character_set_client", charset);
    variables.set("character_set_results", charset);
    variables.set("collation_connection", variables.get("collation_database"));
  };
}

export function use(execution: Execution, { database }: Use): Outcome {
  if (database === "") throw ER_NO_DB_ERROR();
  if (database.endsWith(" ")) throw ER_WRONG_DB_NAME({ name: database });
  const { session, instance: { catalog } } = execution;
  const found = !isInformationSchema(database) && catalog.findDatabase(database)
    ? database
    : virtualDatabase(database);
  if (found === undefined) throw ER_BAD_DB_ERROR({ database });
  session.database = found;
  execution.variables.set("collation_database", null);
  return DONE;
}

export function* evaluateAll(execution: Execution, { expressions }: Do): Task<Outcome> {
  for (const expression of expressions) yield* evaluate(execution, expression);
  return DONE;
}
