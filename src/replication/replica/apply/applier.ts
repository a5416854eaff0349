/**
 * Applies groups of events on one connection: a replica's, or that of `vaquita restore`.
 *
 * Invariant: a group is applied as a whole, together with its GTID and its position, or not at all.
 *
 * @module
 */
import { isDue } from "../../../base/pace.ts";
import type { Task } from "../../../base/task.ts";
import { createAnnouncedTable } from "../../../control/announced_table.ts";
import { abandonInherited } from "../../../control/xa.ts";
import { ER_NOT_SUPPORTED_YET } from "../../../errors/general.ts";
import { ER_REPLICA_CORRUPT_EVENT, ER_REPLICA_FATAL_ERROR } from "../../../errors/replica.ts";
import type { Execution } from "../../../execution/execution.ts";
import type { Origin } from "../../../session/provenance.ts";
import { maskPasswords, parseStatement } from "../../../sql/mod.ts";
import type { Gtid } from "../../../values/gtid_set.ts";
import { setUserVariable } from "../../../variables/mod.ts";
import { OWN_VERSION_MARK } from "../../../variables/server_variables.ts";
import { EventReader, eventsInPayload } from "../../format/decode/event_reader.ts";
import type { GtidEvent, LogEvent, QueryEvent, TableMapEvent } from "../../format/decode/events.ts";
import { settleProvenance } from "../../log/recording.ts";
import { GroupTracker } from "../groups.ts";
import type { RelayLog } from "../relay_log.ts";
import type { Filters } from "./filters.ts";
import { applyRows } from "./rows.ts";
import { StatementRunner, takeClock } from "./statements.ts";

const LONGEST_QUOTED = 500;

export interface Treatment {
  /** Absent for a group that is anonymous here. */
  readonly gtid: Gtid | undefined;
  /** Whether nothing of it is kept but its GTID and its position. */
  readonly skips: boolean;
  /** Hears of each event before it is applied. */
  observe?(event: LogEvent, isLast: boolean): void;
}

export class Applier {
  /** What was being applied last, for the message about a failure. */
  doing = "";
  readonly statements = new StatementRunner();
  private readonly reader = new EventReader(false);
  private readonly maps = new Map<number, TableMapEvent | undefined>();

  constructor(private readonly relay: RelayLog, public filters: Filters) {}

  /** The event that begins the relay log's next group. */
  peek(): LogEvent {
    const [[content]] = this.relay.read();
    return this.reader.readChecked(content);
  }

  /** Applies that group and takes it from the relay log. It stays there unless it was committed. */
  *applyGroup(execution: Execution, { gtid, skips, observe }: Treatment): Task {
    const { provenance, replay } = execution.session;
    const tracker = new GroupTracker();
    execution.diagnostics.clear();
    this.doing = "";
    let notedEnd: number | undefined;
    try {
      if (gtid !== undefined) yield* provenance.own(gtid);
      const { isRepeat } = provenance;
      if (isRepeat) provenance.reset();
      for (const [content, end] of this.relay.read()) {
        const event = this.reader.readChecked(content);
        const isLast = tracker.take(event);
        if (event.kind === "gtid") provenance.origin = originOf(event);
        observe?.(event, isLast);
        if (isLast && provenance.note !== undefined) notedEnd = end;
        if (!skips && !isRepeat) yield* this.apply(execution, event);
        if (isLast) {
          yield* settleProvenance(execution);
          return this.relay.advance(end);
        }
        if (isDue()) yield;
      }
    } catch (error) {
      // A definition may be interrupted after it has been stored, and its position with it.
      if (notedEnd !== undefined && provenance.note === undefined) this.relay.advance(notedEnd);
      execution.transaction.branch = undefined;
      execution.rollback();
      throw error;
    } finally {
      provenance.reset();
      provenance.origin = undefined;
      replay.dropTable();
      this.maps.clear();
      this.statements.dropFile();
      this.statements.hasLastingChanges = false;
    }
  }

  private *apply(execution: Execution, event: LogEvent): Task {
    const { filters, maps, statements } = this;
    const { counters, userVariables } = execution;
    switch (event.kind) {
      case "tableMap": {
        const database = filters.rewrite(event.database);
        const map = {
          ...event,
          database,
          name: execution.instance.catalog.nameCase.fold(event.name),
        };
        const isAdmitted = filters.admitsDatabase(database) && filters.admitsTables([map]);
        return void maps.set(event.tableId, isAdmitted ? map : undefined);
      }
      case "rows": {
        if (!maps.has(event.tableId)) throw ER_REPLICA_CORRUPT_EVENT();
        const map = maps.get(event.tableId);
        if (map === undefined) return;
        this.doing = `${event.change} rows of table ${map.database}.${map.name}`;
        return void (yield* applyRows(execution, map, event));
      }
      case "query":
        return yield* this.applyQuery(execution, event);
      case "xid":
        return yield* commit(execution);
      case "xaPrepare": {
        const sql = event.isOnePhase
          ? `XA COMMIT ${event.xid} ONE PHASE`
          : `XA PREPARE ${event.xid}`;
        execution.session.sql = this.doing = sql;
        return void (yield* execution.run(parseStatement(sql, { sqlMode: 0 }).statement));
      }
      case "payload":
        for (const inner of eventsInPayload(event)) yield* this.apply(execution, inner);
        return;
      case "intvar":
        counters[event.name === "insert_id" ? "insertId" : "lastInsertId"] = event.value;
        return;
      case "rand":
        counters.randomSeeds = [Number(event.seeds[0]), Number(event.seeds[1])];
        return;
      case "userVariable":
        return setUserVariable(userVariables, event.name, event.value);
      case "fileBlock":
        return statements.addToFile(execution, event.bytes);
      case "deleteFile":
        return statements.dropFile();
      case "format":
        if (event.followsStart && event.header.end > 0) statements.dropTemporaryTables();
        if (event.serverVersion.includes(OWN_VERSION_MARK)) yield* abandonInherited(execution);
        return;
      case "incident":
        throw ER_REPLICA_FATAL_ERROR({
          reason: `The source's log lacks changes: ${event.message}`,
        });
      case "unknown":
        throw ER_NOT_SUPPORTED_YET({ feature: `event type ${event.header.type}` });
    }
  }

  private *applyQuery(execution: Execution, event: QueryEvent & LogEvent): Task {
    switch (event.sql) {
      case "BEGIN":
        takeClock(execution, event);
        return execution.transaction.begin("read committed", false);
      case "COMMIT":
        return yield* commit(execution);
      case "ROLLBACK":
        if (!this.statements.hasLastingChanges) return execution.rollback();
        throw ER_REPLICA_FATAL_ERROR({
          reason: "The source rolled back a transaction, but kept its changes to a table whose " +
            "engine has no transactions",
        });
      default:
        this.doing = `run '${maskPasswords(event.sql).slice(0, LONGEST_QUOTED)}'` +
          ` in database '${event.database}'`;
        yield* this.statements.run(execution, event, this.filters);
    }
  }
}

function commit(execution: Execution): Task {
  return execution.session.replay.table ? createAnnouncedTable(execution) : execution.commit();
}

function originOf(event: GtidEvent & LogEvent): Origin {
  const { header: { serverId, seconds }, originallyCommittedAt, originalServerVersion } = event;
  return {
    serverId,
    seconds,
    committedAt: originallyCommittedAt || undefined,
    serverVersion: originalServerVersion || undefined,
  };
}
