/** The file of `--log`: one line for each connection and statement, with passwords masked. */
import { ByteBuffer } from "../base/byte_buffer.ts";
import { type HostFile, openFile } from "../host/files.ts";
import type { Session } from "../session/session.ts";
import { maskPasswords } from "../sql/mod.ts";
import { writeText } from "../values/text/mod.ts";
import type { VariableValues } from "../variables/mod.ts";

/** What could start a false line, or command a terminal. */
const NEEDS_ESCAPE = /[\p{Cc}\\]/gu;
const ESCAPES = new Map([["\n", "\\n"], ["\r", "\\r"], ["\t", "\\t"], ["\\", "\\\\"]]);

function escape(character: string): string {
  return ESCAPES.get(character) ?? `\\x${character.charCodeAt(0).toString(16).padStart(2, "0")}`;
}

export class QueryLog {
  private file: HostFile | undefined;

  /** Writes while the global `general_log` is on. */
  constructor(private readonly path: string, private readonly globals: VariableValues) {
    this.reopen();
  }

  statement(session: Session, event: string, sql: string): void {
    if (session.variables.get("sql_log_off") === 1) return;
    this.event(session.connectionId, event, maskPasswords(sql, session.settings.sqlMode));
  }

  event(connectionId: number, event: string, detail = ""): void {
    if (this.globals.get("general_log") === 0) return;
    const fields = [new Date().toISOString(), connectionId, event];
    const line = new ByteBuffer();
    writeText(line, `${fields.join("\t")}\t${detail.replace(NEEDS_ESCAPE, escape)}\n`);
    try {
      for (let written = 0; this.file !== undefined && written < line.length;) {
        written += this.file.writeSync(line.content().subarray(written));
      }
    } catch (error) {
      console.error(`Stopped writing the log '${this.path}' until FLUSH LOGS: ${error}`);
      this.close();
    }
  }

  /** Starts a new file if the old one was moved away. */
  reopen(): void {
    const file = openFile(this.path, { append: true, create: true, mode: 0o600 });
    this.close();
    this.file = file;
  }

  close(): void {
    this.file?.close();
    this.file = undefined;
  }
}
