/**
 * Tells a client, at the end of an OK packet, what has changed in its session. Drivers follow the
 * current database and their character set this way instead of asking.
 *
 * @module
 */
import { ByteBuffer } from "../../base/byte_buffer.ts";
import type { Session } from "../../session/session.ts";
import { findVariable, VARIABLES } from "../../variables/mod.ts";
import { writeLength, writeSizedUtf8 } from "../wire/fields.ts";

const VARIABLE_CHANGE = 0;
const DATABASE_CHANGE = 1;

export class SessionTracker {
  /** What the client was last told. */
  private database: string | null = null;
  private readonly values = new Map<string, string>();
  /** `session_track_system_variables`, and the known names in it. */
  private list: string | undefined;
  private names: readonly string[] = [];

  constructor(private readonly session: Session) {
    for (const name of this.trackedNames()) this.values.set(name, this.valueOf(name));
  }

  /** The encoded changes since the last call, if there are any. */
  takeChanges(): ByteBuffer | undefined {
    const { database, variables } = this.session;
    let changes: ByteBuffer | undefined;
    if (database !== this.database && variables.get("session_track_schema") === 1) {
      this.database = database;
      writeChange(changes = new ByteBuffer(), DATABASE_CHANGE, [database ?? ""]);
    }
    for (const name of this.trackedNames()) {
      const value = this.valueOf(name);
      if (value === this.values.get(name)) continue;
      this.values.set(name, value);
      writeChange(changes ??= new ByteBuffer(), VARIABLE_CHANGE, [name, value]);
    }
    return changes;
  }

  private trackedNames(): readonly string[] {
    const list = this.session.variables.text("session_track_system_variables");
    if (list === this.list) return this.names;
    this.list = list;
    const written = list.toLowerCase().split(",").map((name) => name.trim());
    return this.names = written.includes("*")
      ? [...VARIABLES.keys()].filter((name) => findVariable(name)?.scope === "both")
      : written.filter((name) => findVariable(name) !== undefined);
  }

  private valueOf(name: string): string {
    const value = this.session.variables.get(name);
    return findVariable(name)?.domain.show?.(value) ?? String(value ?? "");
  }
}

function writeChange(changes: ByteBuffer, kind: number, texts: readonly string[]): void {
  const data = new ByteBuffer();
  for (const text of texts) writeSizedUtf8(data, text);
  changes.appendByte(kind);
  writeLength(changes, data.length);
  changes.append(data.bytes, 0, data.length);
}
