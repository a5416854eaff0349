/** The file of one log. It follows the variable that names it, and never fails a statement. */
import { resolve } from "node:path";
import { ByteBuffer } from "../../base/byte_buffer.ts";
import { CR_CANNOT_WRITE_LOG } from "../../errors/commands.ts";
import type { SqlError } from "../../errors/sql_error.ts";
import { type HostFile, openFile, reasonOf } from "../../host/files.ts";
import type { Instance } from "../../session/session.ts";
import { writeText } from "../../values/text/mod.ts";
import { getVariable } from "../../variables/mod.ts";

export class LogFile {
  private open: { readonly name: string; readonly file: HostFile } | undefined;

  /** `log` is the variable that turns it on. */
  constructor(
    private readonly instance: Instance,
    private readonly log: "general_log" | "slow_query_log",
  ) {}

  private get name(): string {
    const { name, honours, initial } = getVariable(`${this.log}_file`);
    const wanted = this.instance.variables.text(name);
    return wanted === "" || honours?.(wanted) === false ? String(initial) : wanted;
  }

  private get path(): string {
    return resolve(this.instance.variables.text("datadir"), this.name);
  }

  private currentFile(): HostFile {
    const { name } = this;
    if (this.open?.name === name) return this.open.file;
    this.close();
    const file = openFile(this.path, { append: true, create: true, mode: 0o600 });
    this.open = { name, file };
    return file;
  }

  append(text: string): void {
    const entry = new ByteBuffer();
    writeText(entry, text);
    try {
      const file = this.currentFile();
      for (let written = 0; written < entry.length;) {
        written += file.writeSync(entry.content().subarray(written));
      }
    } catch (error) {
      this.turnOff(error);
    }
  }

  reopen(isWanted: boolean): SqlError | undefined {
    this.close();
    try {
      if (isWanted && this.instance.variables.get(this.log) === 1) this.currentFile();
    } catch (error) {
      return this.turnOff(error);
    }
    return undefined;
  }

  private turnOff(error: unknown): SqlError {
    this.close();
    this.instance.variables.set(this.log, 0);
    const failure = CR_CANNOT_WRITE_LOG({ path: this.path, reason: reasonOf(error) });
    this.instance.errorLog.error(failure);
    return failure;
  }

  close(): void {
    this.open?.file.close();
    this.open = undefined;
  }
}
