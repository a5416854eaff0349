/**
 * All that whoever runs the engine should know, as opposed to what one client is told.
 *
 * Invariant: neither clients nor a failing disk can make it grow fast. Once the start is over, each
 * kind of message has a quota for a minute, and what exceeds that is only counted.
 *
 * @module
 */
import { ER_MESSAGES_LEFT_OUT } from "../errors/error_log.ts";
import type { SqlError } from "../errors/sql_error.ts";
import { clearTimeout, setTimeout, type Timer } from "../host/timers.ts";

export type LogLevel = "System" | "Error" | "Warning" | "Note";

/** A session is one. The subsystems have MySQL's names, on which people's filters match. */
export interface LogSource {
  readonly connectionId?: number;
  readonly subsystem?: "Server" | "InnoDB" | "Repl";
}

export const STORAGE: LogSource = { subsystem: "InnoDB" };
export const REPLICATION: LogSource = { subsystem: "Repl" };

export interface LogEntry extends Required<LogSource> {
  /** Since 1970. No two entries have the same. */
  readonly microseconds: number;
  readonly level: LogLevel;
  /** Such as `MY-010931`. */
  readonly code: string;
  readonly message: SqlError;
}

export interface LogSink {
  write(entry: LogEntry, inLocalTime: boolean): void;
  /** Starts a new file if the old one was moved away. */
  reopen?(): void;
}

/** The global system variables. */
interface LogSettings {
  text(name: string): string;
}

const VERBOSITY_NEEDED: Record<LogLevel, number> = { System: 0, Error: 1, Warning: 2, Note: 3 };
const DEFAULT_VERBOSITY = 2;
const RECENT_ENTRIES = 1000;
const QUOTA = 100;
const QUOTA_SECONDS = 60;

/** What could start a false line, reorder one, or command a terminal. */
const NEEDS_ESCAPE = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;

export function onOneLine(text: string): string {
  return text.replace(NEEDS_ESCAPE, (character) => {
    if (character === "\n") return "\\n";
    return `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  });
}

/** For an engine inside a program or a tool. What concerns a connection is left to its client. */
export const CONSOLE: LogSink = {
  write({ level, connectionId, message }): void {
    if (connectionId !== 0 || level === "System" || level === "Note") return;
    console.warn("%s", `vaquita: ${onOneLine(message.message)}`);
  },
};

function codeOf(errno: number): string {
  return `MY-${String(errno).padStart(6, "0")}`;
}

export class ErrorLog {
  /** The oldest first. */
  readonly recent: LogEntry[] = [];
  private settings: LogSettings | undefined;
  /** How many of each number have come in this minute. Absent during the start. */
  private counts: Map<number, number> | undefined;
  private minute: Timer | undefined;

  constructor(private readonly sink: LogSink = CONSOLE) {}

  follow(settings: LogSettings): void {
    this.settings = settings;
  }

  /** What a start has to say, such as each table that recovery touched, is never left out. */
  beginQuotas(): void {
    this.counts ??= new Map();
  }

  system(message: SqlError, source: LogSource = {}): void {
    this.write("System", message, source);
  }

  error(message: SqlError, source?: LogSource): void {
    this.add("Error", message, source);
  }

  warning(message: SqlError, source?: LogSource): void {
    this.add("Warning", message, source);
  }

  note(message: SqlError, source?: LogSource): void {
    this.add("Note", message, source);
  }

  /** Unlike a note, it is written at any verbosity, and unlike `system` it has a quota. */
  announce(message: SqlError, source?: LogSource): void {
    this.add("System", message, source);
  }

  reopen(): void {
    this.sink.reopen?.();
  }

  /** Says what was left out, and renews the quotas. */
  endMinute(): void {
    clearTimeout(this.minute);
    this.minute = undefined;
    for (const [errno, count] of this.counts ?? []) {
      if (count <= QUOTA) continue;
      this.write(
        "Warning",
        ER_MESSAGES_LEFT_OUT({ count: count - QUOTA, code: codeOf(errno) }),
        {},
      );
    }
    this.counts?.clear();
  }

  private add(level: LogLevel, message: SqlError, source: LogSource = {}): void {
    if (this.isWanted(level, message) && this.isWithinQuota(message)) {
      this.write(level, message, source);
    }
  }

  private isWanted(level: LogLevel, { errno }: SqlError): boolean {
    const verbosity = Number(this.settings?.text("log_error_verbosity") ?? DEFAULT_VERBOSITY);
    if (verbosity < VERBOSITY_NEEDED[level]) return false;
    if (level === "System" || level === "Error") return true;
    const suppressed = this.settings?.text("log_error_suppression_list").match(/\d+/g);
    return !suppressed?.some((digits) => Number(digits) === errno);
  }

  private isWithinQuota({ errno }: SqlError): boolean {
    if (this.counts === undefined) return true;
    if (this.minute === undefined) {
      this.minute = setTimeout(() => this.endMinute(), 1000 * QUOTA_SECONDS);
      this.minute.unref();
    }
    const count = (this.counts.get(errno) ?? 0) + 1;
    this.counts.set(errno, count);
    return count <= QUOTA;
  }

  private write(level: LogLevel, message: SqlError, source: LogSource): void {
    const { connectionId = 0, subsystem = "Server" } = source;
    const microseconds = Math.max(1000 * Date.now(), (this.recent.at(-1)?.microseconds ?? 0) + 1);
    const code = codeOf(message.errno);
    const entry = { microseconds, level, code, connectionId, subsystem, message };
    if (this.recent.push(entry) > RECENT_ENTRIES) this.recent.shift();
    this.sink.write(entry, this.settings?.text("log_timestamps") === "SYSTEM");
  }
}
