/**
 * Tells a client, at the end of an OK packet, what has changed in its session. Drivers follow the
 * current database and their character set this way, and proxies learn when a connection can be
 * given to another client. As in MySQL, what was set is reported even if its value is the same.
 *
 * @module
 */
import { ByteBuffer } from "../../base/byte_buffer.ts";
import type { Session, SessionObserver } from "../../session/session.ts";
import type { SetItem, SetTransaction, Statement } from "../../sql/mod.ts";
import { GtidSet } from "../../values/gtid_set.ts";
import { findVariable } from "../../variables/mod.ts";
import { writeLength, writeSizedUtf8 } from "../wire/fields.ts";
import { TransactionTracker } from "./transaction_tracker.ts";

const Change = {
  VARIABLE: 0,
  DATABASE: 1,
  STATE: 2,
  GTIDS: 3,
  CHARACTERISTICS: 4,
  TRANSACTION: 5,
} as const;
const NAMES = ["character_set_client", "character_set_connection", "character_set_results"];

export class SessionTracker implements SessionObserver {
  /** What the client was last told; undefined if it is to be told again. */
  private database: string | null | undefined = null;
  private readonly assigned = new Set<string>();
  private hasNewState = false;
  /** Only while the client asks for it, so that other statements pay nothing. */
  private transaction: TransactionTracker | undefined;

  constructor(private readonly session: Session) {
    this.followSettings();
  }

  statementEnded(statement: Statement): void {
    switch (statement.kind) {
      case "set":
        for (const item of statement.items) this.noteAssignment(item);
        break;
      case "setTransaction":
        if (statement.scope === "session") this.noteVariables(variablesOf(statement));
        break;
      case "use":
        this.database = undefined;
        this.hasNewState = true;
        break;
      case "prepare":
      case "deallocate":
        this.hasNewState = true;
        break;
      case "createTable":
      case "dropTable":
        this.hasNewState ||= statement.temporary;
    }
    this.transaction?.statementEnded(statement);
  }

  /** The encoded changes since the last call, if there are any. */
  takeChanges(): ByteBuffer | undefined {
    const { database, variables } = this.session;
    const hasNewDatabase = database !== this.database;
    const gtids = this.takeGtids();
    const hasNews = hasNewDatabase || gtids !== undefined || this.hasNewState ||
      this.assigned.size > 0;
    if (!hasNews && this.transaction === undefined) return undefined;

    const changes = new ByteBuffer();
    for (const name of this.trackedAssignments()) {
      const value = variables.get(name);
      const shown = findVariable(name)?.domain.show?.(value) ?? String(value ?? "");
      writeChange(changes, Change.VARIABLE, [name, shown]);
    }
    if (hasNewDatabase && variables.get("session_track_schema") === 1) {
      writeChange(changes, Change.DATABASE, [database ?? ""]);
    }
    if (this.hasNewState && variables.get("session_track_state_change") === 1) {
      changes.appendByte(Change.STATE);
      writeSizedUtf8(changes, "1");
    }
    // The empty text stands for the only encoding that there is, whose number is 0.
    if (gtids !== undefined) writeChange(changes, Change.GTIDS, ["", gtids]);
    const state = this.transaction?.takeState();
    if (state !== undefined) writeChange(changes, Change.TRANSACTION, [state]);
    const sql = this.transaction?.takeCharacteristics();
    if (sql !== undefined) writeChange(changes, Change.CHARACTERISTICS, [sql]);

    this.database = database;
    this.hasNewState = false;
    this.assigned.clear();
    return changes.length > 0 ? changes : undefined;
  }

  private takeGtids(): string | undefined {
    const { instance, provenance, provenance: { committed }, variables } = this.session;
    if (committed === undefined || committed.isEmpty) return undefined;
    provenance.committed = new GtidSet();
    const wantsAll = variables.get("session_track_gtids") === "ALL_GTIDS";
    return String(wantsAll ? instance.store.history.executed : committed);
  }

  private noteAssignment(item: SetItem): void {
    if (item.kind === "userVariable") this.hasNewState = true;
    else if (item.kind !== "variable") this.noteVariables(NAMES);
    else if (item.scope !== "global" && item.qualifier === undefined) {
      const name = findVariable(item.name.toLowerCase())?.name;
      if (name !== undefined) this.noteVariables([name]);
    }
  }

  private noteVariables(names: readonly string[]): void {
    for (const name of names) {
      this.assigned.add(name);
      this.hasNewState ||= name !== "session_track_state_change";
      if (name === "session_track_transaction_info" || name === "session_track_gtids") {
        this.followSettings();
      }
    }
  }

  private followSettings(): void {
    const { session } = this;
    const tracksGtids = session.variables.get("session_track_gtids") !== "OFF";
    session.provenance.committed = tracksGtids ? new GtidSet() : undefined;
    const level = session.variables.text("session_track_transaction_info");
    if (level === "OFF") this.transaction = undefined;
    else (this.transaction ??= new TransactionTracker(session.transaction)).setLevel(level);
  }

  private trackedAssignments(): string[] {
    if (this.assigned.size === 0) return [];
    const list = this.session.variables.text("session_track_system_variables");
    const tracked = list.toLowerCase().split(",").map((name) => name.trim());
    return [...this.assigned].filter((name) => tracked.includes("*") || tracked.includes(name))
      .sort();
  }
}

function variablesOf({ isolation, readOnly }: SetTransaction): string[] {
  return [
    ...isolation === undefined ? [] : ["transaction_isolation"],
    ...readOnly === undefined ? [] : ["transaction_read_only"],
  ];
}

function writeChange(changes: ByteBuffer, kind: number, texts: readonly string[]): void {
  const data = new ByteBuffer();
  for (const text of texts) writeSizedUtf8(data, text);
  changes.appendByte(kind);
  writeLength(changes, data.length);
  changes.append(data.bytes, 0, data.length);
}
