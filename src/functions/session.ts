/** Functions about the connection that calls them. */
import type { Task } from "../base/task.ts";
import { ER_WRONG_ARGUMENTS } from "../errors/general.ts";
import { ER_USER_LOCK_OVERLONG_NAME, ER_USER_LOCK_WRONG_NAME } from "../errors/session.ts";
import { wrapUnsigned } from "../values/exact.ts";
import { characterLength } from "../values/text/mod.ts";
import {
  BIGINT,
  Coercibility,
  DOUBLE,
  type Exact,
  nullable,
  type SqlType,
  stringType,
  UNSIGNED_BIGINT,
  type Value,
} from "../values/types.ts";
import {
  defineFunctions,
  type FunctionContext,
  type FunctionDefinition,
  type Signature,
} from "./definition.ts";

const MAX_LOCK_NAME_LENGTH = 64;
const LONGEST_LIST = 0xff_ffff;
const LOCK_NAME = stringType(MAX_LOCK_NAME_LENGTH, "utf8mb4_general_ci");
const ATTRIBUTE_TEXT = stringType(0xffff, "utf8mb4_0900_ai_ci", Coercibility.LITERAL);
const FLAG: SqlType = { ...BIGINT, length: 1 };

function systemText(length: number): SqlType {
  return stringType(length, "utf8mb3_general_ci", Coercibility.SYSTEM);
}

function reading(returns: SqlType, evaluate: (context: FunctionContext) => Value): Signature {
  return { parameters: [], returns, takesContext: true, evaluate };
}

function property(
  returns: SqlType,
  evaluate: (context: FunctionContext) => Value,
  aliases?: readonly string[],
): FunctionDefinition {
  return { ...reading(returns, evaluate), aliases, changesPer: "statement" };
}

function lockName(name: string | null): string {
  if (!name) throw ER_USER_LOCK_WRONG_NAME({ name: name ?? "NULL" });
  if (characterLength(name) > MAX_LOCK_NAME_LENGTH) {
    throw ER_USER_LOCK_OVERLONG_NAME({ name: name.slice(0, 192), limit: MAX_LOCK_NAME_LENGTH });
  }
  return name.toLowerCase();
}

function onLock(
  returns: SqlType,
  act: (context: FunctionContext, name: string) => Value,
): FunctionDefinition {
  return {
    parameters: [LOCK_NAME],
    returns,
    takesContext: true,
    takesNulls: true,
    changesPer: "call",
    evaluate: (context: FunctionContext, name: string | null): Value =>
      act(context, lockName(name)),
  };
}

const SET_LAST_INSERT_ID: Signature = {
  parameters: [UNSIGNED_BIGINT],
  returns: nullable(UNSIGNED_BIGINT),
  takesContext: true,
  takesNulls: true,
  evaluate(context: FunctionContext, given: Exact | null): Value {
    const id = wrapUnsigned(given ?? 0);
    context.setLastInsertId(id);
    return given === null ? null : id;
  },
};

export const SESSION_FUNCTIONS = defineFunctions({
  DATABASE: property(nullable(systemText(64)), (context) => context.database, ["SCHEMA"]),
  USER: property(systemText(288), (context) => context.user, ["SESSION_USER", "SYSTEM_USER"]),
  CURRENT_USER: {
    ...property(systemText(288), (context) => context.currentUser),
    usesRights: true,
  },
  CURRENT_ROLE: {
    ...property(nullable(systemText(LONGEST_LIST)), (context) => context.currentRoles),
    usesRights: true,
  },
  ROLES_GRAPHML: {
    ...property(nullable(systemText(LONGEST_LIST)), (context) => context.roleGraph()),
    usesRights: true,
  },
  VERSION: property(systemText(32), (context) => context.systemVariable("version")),
  CONNECTION_ID: property(UNSIGNED_BIGINT, (context) => context.systemVariable("pseudo_thread_id")),
  FOUND_ROWS: property(BIGINT, (context) => context.counters.foundRows),
  ROW_COUNT: property(BIGINT, (context) => context.counters.rowCount),
  LAST_INSERT_ID: {
    arity: [0, 1],
    changesPer: "call",
    resolve: (call): Signature =>
      call.types.length === 0
        ? reading(UNSIGNED_BIGINT, (context) => context.counters.lastInsertId)
        : SET_LAST_INSERT_ID,
  },
  MYSQL_QUERY_ATTRIBUTE_STRING: {
    parameters: [ATTRIBUTE_TEXT],
    returns: nullable(ATTRIBUTE_TEXT),
    takesContext: true,
    changesPer: "statement",
    evaluate: (context: FunctionContext, name: string): Value => context.queryAttribute(name),
  },

  SLEEP: {
    parameters: [DOUBLE],
    returns: FLAG,
    takesContext: true,
    takesNulls: true,
    pauses: true,
    changesPer: "call",
    *evaluate(context: FunctionContext, seconds: number | null): Task<Value> {
      if (seconds === null || seconds < 0) throw ER_WRONG_ARGUMENTS({ name: "sleep." });
      if (seconds === 0) return 0;
      return (yield* context.sleep(seconds)) ? 0 : 1;
    },
  },

  GET_LOCK: {
    parameters: [LOCK_NAME, DOUBLE],
    returns: nullable(FLAG),
    takesContext: true,
    takesNulls: true,
    pauses: true,
    changesPer: "call",
    *evaluate(context: FunctionContext, name: string | null, timeout: number | null): Task<Value> {
      return Number(yield* context.namedLocks.acquire(lockName(name), timeout ?? 0));
    },
  },
  RELEASE_LOCK: onLock(nullable(FLAG), (context, name) => {
    const wasOwn = context.namedLocks.release(name);
    return wasOwn === null ? null : Number(wasOwn);
  }),
  IS_FREE_LOCK: onLock(FLAG, (context, name) => Number(context.namedLocks.holder(name) === null)),
  IS_USED_LOCK: onLock(
    nullable(UNSIGNED_BIGINT),
    (context, name) => context.namedLocks.holder(name),
  ),
  RELEASE_ALL_LOCKS: {
    ...reading(UNSIGNED_BIGINT, (context) => context.namedLocks.releaseAll()),
    changesPer: "call",
  },
});
