/** A server's error log, in MySQL's line form: on standard error, or in the file of `--log-error`. */
import { dirname } from "node:path";
import { type LogEntry, type LogSink, onOneLine } from "../../src/base/error_log.ts";
import { CR_CANNOT_WRITE_LOG } from "../../src/errors/commands.ts";
import { reasonOf } from "../cli/exit.ts";
import { messageOf } from "../cli/language.ts";

const READABLE_BY_GROUP = 0o640;
const PRIVATE_FOLDER = 0o700;

function timeOf(microseconds: number, inLocalTime: boolean): string {
  const milliseconds = Math.floor(microseconds / 1000);
  const minutesAhead = inLocalTime ? -new Date(milliseconds).getTimezoneOffset() : 0;
  const seconds = new Date(milliseconds + 60_000 * minutesAhead).toISOString().slice(0, 19);
  const fraction = String(microseconds % 1_000_000).padStart(6, "0");
  const offset = new Date(60_000 * Math.abs(minutesAhead)).toISOString().slice(11, 16);
  const zone = minutesAhead === 0 ? "Z" : `${minutesAhead < 0 ? "-" : "+"}${offset}`;
  return `${seconds}.${fraction}${zone}`;
}

function lineOf(entry: LogEntry, inLocalTime: boolean): string {
  const { microseconds, connectionId, level, code, subsystem, message } = entry;
  const head = `${timeOf(microseconds, inLocalTime)} ${connectionId} [${level}] [${code}]`;
  return `${head} [${subsystem}] ${onOneLine(messageOf(message))}\n`;
}

function writeAll(file: { writeSync(bytes: Uint8Array): number }, text: string): void {
  const bytes = new TextEncoder().encode(text);
  for (let written = 0; written < bytes.length;) written += file.writeSync(bytes.subarray(written));
}

export function writeToStandardError(text: string): void {
  try {
    writeAll(Deno.stderr, text);
  } catch {
    // Nobody is reading, which is no reason to stop serving.
  }
}

/** A line that the file cannot take, as on a full disk, goes to standard error. */
export class ErrorLogFile implements LogSink, Disposable {
  private file: Deno.FsFile | undefined;
  private hasComplained = false;

  constructor(private readonly path: string | undefined) {}

  write(entry: LogEntry, inLocalTime: boolean): void {
    const line = lineOf(entry, inLocalTime);
    if (this.path === undefined) return writeToStandardError(line);
    try {
      writeAll(this.file ??= this.open(this.path), line);
      this.hasComplained = false;
    } catch (error) {
      const message = CR_CANNOT_WRITE_LOG({ path: this.path, reason: reasonOf(error) });
      const code = `MY-00${message.errno}`;
      const complaint = lineOf({ ...entry, level: "Error", code, message }, inLocalTime);
      writeToStandardError(this.hasComplained ? line : complaint + line);
      this.hasComplained = true;
    }
  }

  reopen(): void {
    this[Symbol.dispose]();
    try {
      if (this.path !== undefined) this.file = this.open(this.path);
    } catch {
      // The next line tries again, and complains.
    }
  }

  /** Its folder may be a data directory that is yet to be set up. */
  private open(path: string): Deno.FsFile {
    Deno.mkdirSync(dirname(path), { recursive: true, mode: PRIVATE_FOLDER });
    return Deno.openSync(path, { append: true, create: true, mode: READABLE_BY_GROUP });
  }

  [Symbol.dispose](): void {
    this.file?.close();
    this.file = undefined;
  }
}
