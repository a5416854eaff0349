/** A database for a test suite in Node: Vaquita in the process, beside PGlite and a real MySQL. */
import { HERE, installPackage } from "../tests/node/install.ts";
import { startMySql } from "../tests/support/mysql.ts";
import { temporaryFolder } from "../tests/support/server.ts";
import { median, megabytesOf, milliseconds, type Note } from "./measure.ts";

const STARTS = 15;
const PROGRAM = Deno.readTextFileSync(new URL("test_suite.mjs", import.meta.url));

interface Figures {
  readonly megabytes: number;
  readonly eachTest: number;
  readonly openingSaved: number;
}

/** Extra certificates would add the same 70 ms to a bare Node as to ours, and flatter the ratio. */
async function node(...args: string[]): Promise<string> {
  const env = { PATH: Deno.env.get("PATH") ?? "" };
  const command = new Deno.Command("node", { args, cwd: HERE, clearEnv: true, env });
  const { success, stdout, stderr } = await command.output();
  if (!success) throw new Error(new TextDecoder().decode(stderr));
  return new TextDecoder().decode(stdout);
}

async function measure(...args: string[]): Promise<Figures> {
  return JSON.parse(await node("--input-type=module", "-e", PROGRAM, ...args));
}

async function medianTime(count: number, work: () => Promise<unknown>): Promise<number> {
  const times: number[] = [];
  while (times.length < count) times.push(await milliseconds(work));
  return median(times);
}

function time(duration: number): string {
  return `${duration.toFixed(duration < 10 ? 1 : 0)} ms`;
}

export async function testSuite(note: Note): Promise<void> {
  await installPackage();
  using folder = temporaryFolder();
  const bare = await medianTime(STARTS, () => node("-e", "0"));
  const start = await medianTime(STARTS, () => measure("Vaquita"));
  const ratio = `${time(start)}, ${(start / bare).toFixed(1)}× a bare Node's ${time(bare)}`;
  note("Vaquita: starting Node, the first answer and the end", ratio, "6×");
  const ours = await measure("Vaquita", "tests", `${folder.path}/saved`);
  note(
    "Vaquita: memory, and each test",
    `${Math.round(ours.megabytes)} MB, ${time(ours.eachTest)}`,
    "",
  );
  note("Vaquita: opening a saved database", time(ours.openingSaved), "");

  const theirs = await measure("PGlite", "tests");
  const theirStart = await medianTime(3, () => measure("PGlite"));
  const costs = [time(theirStart), `${Math.round(theirs.megabytes)} MB`, time(theirs.eachTest)];
  note("PGlite: start, memory, and each test", costs.join(", "), "");

  const began = performance.now();
  await using mysql = await startMySql();
  const ready = time(performance.now() - began);
  const { eachTest } = await measure("MySQL", "tests", String(mysql.port));
  const all = [ready, megabytesOf(mysql.pid, "VmRSS"), time(eachTest)];
  note("MySQL 8.4 on files in memory: start, memory, and each test", all.join(", "), "");
}
