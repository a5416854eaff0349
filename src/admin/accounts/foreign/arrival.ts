/**
 * A `mysql` database that is arriving from a dump, on one connection.
 *
 * Its tables of accounts become temporary tables, which hide ours from that connection alone. Once
 * they are filled, what can be kept is taken from them, and they go.
 *
 * @module
 */
import type { ReadColumn } from "../../../access/grant_rows.ts";
import { buildGrants, readRecords } from "../../../access/grants.ts";
import { SYSTEM_DATABASE } from "../../../access/mod.ts";
import type { Task } from "../../../base/task.ts";
import { dropTemporary } from "../../../ddl/temporary.ts";
import { ER_LEFT_OUT } from "../../../errors/access.ts";
import type { SqlError } from "../../../errors/sql_error.ts";
import type { Execution } from "../../../execution/execution.ts";
import type { Session } from "../../../session/session.ts";
import { editGrants } from "../editing.ts";
import { carryAccounts } from "./foreign_accounts.ts";
import { createForeignRoutine, describeProgram } from "./foreign_routines.ts";

/** Their routines are the other server's own. */
const SERVER_DATABASES = [SYSTEM_DATABASE, "sys"];

const arrivals = new WeakMap<Session, Arrival>();

export class Arrival {
  /** The grant tables that the connection believes it has dropped. */
  readonly dropped = new Set<string>();
  /** The temporary tables that stand in for the dump's. */
  readonly staged = new Set<string>();
  /** The databases that have been given their routines. */
  readonly furnished = new Set<string>();
  private routines: readonly ReadColumn[] = [];

  static find({ session }: Execution): Arrival | undefined {
    return arrivals.get(session);
  }

  static of({ session }: Execution): Arrival {
    const arrival = arrivals.get(session) ?? new Arrival();
    arrivals.set(session, arrival);
    return arrival;
  }

  /** Takes what has arrived so far, unless that would end a transaction or need a lock. */
  *settle(execution: Execution, isLast = false): Task {
    const { transaction } = execution;
    if (transaction.isInTransaction || transaction.lockedTables !== undefined) return;
    const notices = this.staged.size > 0 ? yield* this.takeStaged(execution) : [];
    notices.push(...yield* this.createRoutines(execution, isLast));
    for (const notice of notices) {
      execution.note(notice, "Warning");
      execution.instance.errorLog.warning(notice, execution.session);
    }
  }

  private *takeStaged(execution: Execution): Task<SqlError[]> {
    const records = new Map<string, ReadColumn[]>();
    for (const name of this.staged) {
      const table = execution.temporaryTables.find(SYSTEM_DATABASE, name);
      if (table === undefined) continue;
      records.set(name, readRecords(table));
      dropTemporary(execution, table);
    }
    this.staged.clear();
    const tables = (name: string): ReadColumn[] => records.get(name) ?? [];
    // Filling a temporary table took no privilege.
    execution.rights.require("INSERT", SYSTEM_DATABASE);
    execution.requireWritable();
    this.routines = tables("proc").filter((row) => !SERVER_DATABASES.includes(row("db") ?? ""));
    this.furnished.clear();
    const said = tables("event")
      .map((row) => ER_LEFT_OUT({ name: describeProgram("EVENT", row), cause: "EVENT" }));
    yield* editGrants(execution, (draft) => {
      const { added, notices } = carryAccounts(tables, draft);
      Object.assign(draft, buildGrants((_, rowsIn) => [...rowsIn(draft), ...rowsIn(added)]));
      said.push(...notices);
    });
    return said;
  }

  /** A routine waits for its database, which may come later in the dump. */
  private *createRoutines(execution: Execution, isLast: boolean): Task<SqlError[]> {
    const { catalog } = execution.instance;
    const notices: SqlError[] = [];
    for (const [database, rows] of Map.groupBy(this.routines, (row) => row("db") ?? "")) {
      const isDue = isLast || catalog.findDatabase(database) !== undefined;
      if (!isDue || this.furnished.has(database)) continue;
      this.furnished.add(database);
      for (const row of rows) {
        const notice = yield* createForeignRoutine(execution, row);
        if (notice !== undefined) notices.push(notice);
      }
    }
    // A dump drops a database, if at all, before it enters it.
    this.routines = this.routines.filter((row) => row("db") !== execution.session.database);
    return notices;
  }
}
