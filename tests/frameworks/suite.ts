/** What a suite of someone else's tests is to us, and how its programs are run. */
import { spawn } from "node:child_process";
import { closeSync, openSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

const TIME_LIMIT = 40 * 60_000;

export type Status = "passed" | "failed" | "skipped";

/** By the suite's own name for each test. */
export type Results = Map<string, Status>;

export interface Suite {
  /** Made empty before it runs. */
  readonly databases: readonly string[];
  /** A run in which fewer pass has lost tests, or skipped them for want of a feature. */
  readonly fewestPassing: number;
  /** The tests that may fail, under the reason why. */
  readonly excused: Readonly<Record<string, readonly string[]>>;
  /** Parts of the names of tests that depend on timing. Only the suites of `.ci/run` list them. */
  readonly timed?: readonly string[];
  /** Puts the suite into the cache, unless it is there, and gives its folder. */
  install(): Promise<string>;
  run(trial: Trial): Promise<Results>;
}

/** One run of a suite against one server, which lets root in without a password. */
export interface Trial {
  readonly port: number;
  /** What `install` gave. */
  readonly home: string;
  /** An empty folder. */
  readonly scratch: string;
  /** The tests to run, as the suite's runner selects them. All if empty. */
  readonly only: readonly string[];
  /** A test whose name holds one of these is not run. */
  readonly leftOut: readonly string[];
  /** The file that collects what the programs print. */
  readonly log: string;
}

export interface ProgramOptions {
  readonly cwd: string;
  readonly env?: Record<string, string>;
  readonly timeLimit?: number;
}

/** Tells whether the program succeeded. One that outlasts its time limit is killed. */
export function runLogged(
  trial: Trial,
  [program, ...args]: readonly string[],
  { cwd, env, timeLimit = TIME_LIMIT }: ProgramOptions,
): Promise<boolean> {
  const log = openSync(trial.log, "a");
  const child = spawn(program, args, {
    cwd,
    env: { ...environmentOf(trial), ...env },
    stdio: ["ignore", log, log],
  });
  const timer = setTimeout(() => child.kill("SIGKILL"), timeLimit);
  return new Promise<boolean>((resolve, reject) => {
    child.on("error", reject).on("exit", (code) => resolve(code === 0));
  }).finally(() => {
    clearTimeout(timer);
    closeSync(log);
  });
}

/** Leaves out the user's option files and variables, so that no default leads to another server. */
function environmentOf({ port, scratch }: Trial): Record<string, string> {
  return {
    PATH: Deno.env.get("PATH") ?? "",
    HOME: scratch,
    TMPDIR: scratch,
    LC_ALL: "C.UTF-8",
    NO_COLOR: "1",
    MYSQL_HOST: "127.0.0.1",
    MYSQL_TCP_PORT: String(port),
    MYSQL_UNIX_PORT: `${scratch}/no-socket`,
    PYTHONDONTWRITEBYTECODE: "1",
    PYTHONHASHSEED: "0",
  };
}

/**
 * Runs a program that has one of our reporters in it. That writes a line `STATUS NAME` for each test
 * to the file that RESULTS names, and `end` once all have run.
 */
export async function runReporting(
  trial: Trial,
  command: readonly string[],
  options: ProgramOptions,
): Promise<Results> {
  const file = `${trial.scratch}/results`;
  Deno.writeTextFileSync(file, "");
  const own = { RESULTS: file, LEFT_OUT: trial.leftOut.join(" ") };
  await runLogged(trial, command, { ...options, env: { ...options.env, ...own } });
  const lines = readFileSync(file, "utf8").trimEnd().split("\n");
  if (lines.pop() !== "end") throw new Error(`The suite did not reach its end: see ${trial.log}`);
  const results: Results = new Map();
  for (const line of lines) {
    const space = line.indexOf(" ");
    const name = line.slice(space + 1);
    // A test's parts, and its clean-up, report under its name.
    if (results.get(name) !== "failed") results.set(name, line.slice(0, space) as Status);
  }
  return results;
}

/** The path of a file, given relative to tests/frameworks. */
export function pathOf(file: string): string {
  return fileURLToPath(new URL(file, import.meta.url));
}
