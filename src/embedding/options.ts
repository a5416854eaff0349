/** What `open` takes. */
import { CR_UNKNOWN_OPTION_IGNORED } from "../errors/commands.ts";
import type { Dialect } from "../values/dialect.ts";

/** An instant at which time stands still, or a function that tells the time. */
export type Clock = Date | number | (() => Date | number);

/** What a new database starts with. One that is in a directory already stays as it is. */
export interface Seed {
  /** The database that connections start in. By default, `test`. */
  readonly database?: string;
  /** An account with all rights on that database, which URLs and drivers then use. */
  readonly user?: string;
  readonly password?: string;
  /** Paths of SQL files, gzipped or not. */
  readonly dump?: string | readonly string[];
  /** Scripts, which run after the dumps. */
  readonly sql?: string | readonly string[];
}

export interface OpenOptions extends Seed {
  /** `mysql-8.4` refuses what MySQL 8.4 refuses, and starts with its settings. */
  readonly dialect?: Dialect;
  /** Global system variables, written as for `vaquita serve`: `{ key_buffer: "64M" }`. */
  readonly variables?: Readonly<Record<string, string | number>>;
  /** What clients of `listen` log in with, if the data directory is new. */
  readonly rootPassword?: string;
  /** Starts in memory with a copy of what `save` or `vaquita backup` wrote there. */
  readonly from?: string;
  /** What NOW() and its kin read, on every connection. */
  readonly clock?: Clock;
}

const KNOWN: Readonly<Record<keyof OpenOptions, true>> = {
  clock: true,
  database: true,
  dialect: true,
  dump: true,
  from: true,
  password: true,
  rootPassword: true,
  sql: true,
  user: true,
  variables: true,
};

export function warnOfUnknownOptions(options: OpenOptions): void {
  for (const name of Object.keys(options)) {
    if (Object.hasOwn(KNOWN, name)) continue;
    console.warn("%s", `vaquita: ${CR_UNKNOWN_OPTION_IGNORED({ name }).message}`);
  }
}

/** In milliseconds since 1970. */
export function readerOfClock(clock: Clock): () => number {
  const check = (time: Date | number): number => {
    const milliseconds = Math.floor(Number(time));
    if (milliseconds > 0 && milliseconds < Date.UTC(10_000, 0)) return milliseconds;
    throw new RangeError(`Cannot set the clock to ${String(time)}`);
  };
  if (typeof clock === "function") return () => check(clock());
  const fixed = check(clock);
  return () => fixed;
}
