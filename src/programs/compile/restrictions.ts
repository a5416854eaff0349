/** The statements that no stored program may hold, and those that only a procedure may. */
import { ER_EVENT_RECURSION_FORBIDDEN } from "../../errors/events.ts";
import {
  ER_DYNAMIC_SQL_IN_SF_OR_TRG,
  ER_SP_BADSTATEMENT,
  ER_SP_NO_DROP_SP,
  ER_SP_NO_RECURSIVE_CREATE,
  ER_SP_NO_RETSET_IN_FUNCTION,
  ER_SP_NO_RETSET_IN_TRIGGER,
  ER_STMT_NOT_ALLOWED_IN_SF_OR_TRG,
} from "../../errors/programs.ts";
import {
  ER_COMMIT_NOT_ALLOWED_IN_SF_OR_TRG,
  ER_SP_CANT_SET_AUTOCOMMIT,
} from "../../errors/session.ts";
import type { SetItem, Statement } from "../../sql/mod.ts";
import type { Restriction } from "./program.ts";

export function checkAllowedInProgram(statement: Statement): void {
  switch (statement.kind) {
    case "createRoutine":
      throw ER_SP_NO_RECURSIVE_CREATE({ kind: statement.type.toUpperCase() });
    case "createTrigger":
      throw ER_SP_NO_RECURSIVE_CREATE({ kind: "TRIGGER" });
    case "createEvent":
    case "alterEvent":
      if (statement.bodyText !== undefined) throw ER_EVENT_RECURSION_FORBIDDEN();
      return;
    case "alterRoutine":
    case "dropRoutine":
      throw ER_SP_NO_DROP_SP({ kind: statement.type.toUpperCase() });
    case "lockTables":
      throw ER_SP_BADSTATEMENT({ statement: "LOCK" });
    case "unlockTables":
      throw ER_SP_BADSTATEMENT({ statement: "UNLOCK" });
    case "loadData":
      throw ER_SP_BADSTATEMENT({
        statement: statement.rowTag === undefined ? "LOAD DATA" : "LOAD XML",
      });
    case "openHandler":
    case "readHandler":
    case "closeHandler":
      throw ER_SP_BADSTATEMENT({ statement: "HANDLER" });
    case "use":
      throw ER_SP_BADSTATEMENT({ statement: "USE" });
    case "createView":
      if (statement.mode === "alter") throw ER_SP_BADSTATEMENT({ statement: "ALTER VIEW" });
  }
}

const SENDS_ROWS: Restriction = (caller) =>
  caller === "TRIGGER" ? ER_SP_NO_RETSET_IN_TRIGGER() : ER_SP_NO_RETSET_IN_FUNCTION();
const COMMITS: Restriction = () => ER_COMMIT_NOT_ALLOWED_IN_SF_OR_TRG();

function setsAutocommit(item: SetItem): boolean {
  return item.kind === "variable" && item.scope !== "global" &&
    item.name.toLowerCase() === "autocommit";
}

/** Why a function or trigger may not run the statement, which would be part of another. */
export function restrictionOf(statement: Statement): Restriction | undefined {
  switch (statement.kind) {
    case "empty":
    case "insert":
    case "update":
    case "delete":
    case "do":
    case "callProcedure":
    case "savepoint":
    case "rollbackToSavepoint":
    case "releaseSavepoint":
    case "setTransaction":
    case "kill":
      return undefined;
    case "selectStatement":
      return statement.into === undefined ? SENDS_ROWS : undefined;
    case "show":
    case "showCreate":
    case "showCreateDatabase":
    case "showGrants":
    case "showCreateUser":
    case "showWarnings":
    case "showLog":
    case "showReplicaStatus":
    case "showLogEvents":
    case "explain":
    case "maintainTables":
      return SENDS_ROWS;
    case "prepare":
    case "execute":
    case "deallocate":
      return () => ER_DYNAMIC_SQL_IN_SF_OR_TRG();
    case "flush":
    case "flushTables":
      return () => ER_STMT_NOT_ALLOWED_IN_SF_OR_TRG({ statement: "FLUSH" });
    case "resetPersist":
      return () => ER_STMT_NOT_ALLOWED_IN_SF_OR_TRG({ statement: "RESET" });
    case "setRole":
      return () => ER_STMT_NOT_ALLOWED_IN_SF_OR_TRG({ statement: "SET ROLE" });
    case "set":
      return statement.items.some(setsAutocommit) ? () => ER_SP_CANT_SET_AUTOCOMMIT() : undefined;
    case "createTable":
    case "dropTable":
      return statement.temporary ? undefined : COMMITS;
    default:
      return COMMITS;
  }
}
