/**
 * Plays the same schedules on MySQL 8.4 and on Vaquita, and compares who waits, every answer and the
 * final rows.
 *
 *     deno task schedules [count] [first seed] [file that keeps MySQL's histories]
 *
 * @module
 */
import { existsSync } from "node:fs";
import { type Event, type History, Player, showEvent, waitsIn } from "../concurrency/player.ts";
import { makeSchedule } from "../concurrency/schedules.ts";
import { startMySql } from "../support/mysql.ts";
import { connectTo, startServer } from "../support/server.ts";
import { rowWaitsIn } from "./waits.ts";

const MYSQL_FLAGS = [
  "--innodb-flush-log-at-trx-commit=0",
  "--innodb-stats-persistent=OFF",
  "--innodb-log-writer-threads=OFF",
];

export const ALIKE = "alike";
export const WAITS_MORE = "only Vaquita waits";
/** Those that no difference in waiting explains. */
export const FAULTS = ["another answer", "other final rows", "not serializable"];

async function askMySql(seeds: number[], file: string | undefined): Promise<Map<number, History>> {
  const lines = file && existsSync(file) ? Deno.readTextFileSync(file).trim().split("\n") : [];
  const kept = lines.map((line) => JSON.parse(line));
  const histories = new Map(kept.map(({ seed, history }) => [seed, history]));
  const missing = seeds.filter((seed) => !histories.has(seed));
  if (missing.length === 0) return histories;
  await using server = await startMySql(MYSQL_FLAGS);
  const watcher = await connectTo(server.port, { database: undefined });
  await using player = await Player.open(server.port, rowWaitsIn(watcher));
  for (const seed of missing) {
    const history = await player.play(makeSchedule(seed));
    histories.set(seed, history);
    if (file) {
      Deno.writeTextFileSync(file, JSON.stringify({ seed, history }) + "\n", { append: true });
    }
  }
  await watcher.end();
  return histories;
}

/** Names the first difference. Whatever follows from it cannot be compared. */
function compare(theirs: History, ours: History): string {
  const waiting = new Set<string>();
  for (const steps = Map.groupBy(theirs.events, ({ step }) => step).entries();;) {
    const [step, expected] = steps.next().value ?? [];
    if (step === undefined) return theirs.finalRows === ours.finalRows ? ALIKE : "other final rows";
    const actual = ours.events.filter((event) => event.step === step);
    if (expected.map(showEvent).join() !== actual.map(showEvent).join()) {
      return nameDifference(expected, actual, waiting.size);
    }
    for (const { client, outcome } of expected) {
      if (outcome === "waits") waiting.add(client);
      else waiting.delete(client);
    }
  }
}

function nameDifference(theirs: Event[], ours: Event[], waiterCount: number): string {
  const both = (test: RegExp) =>
    [theirs, ours].map((events) =>
      events.filter(({ outcome }) => test.test(outcome)).map(({ client }) => client).join("")
    );
  const [theirVictims, ourVictims] = both(/error 1213/);
  const [theirAnswers, ourAnswers] = both(/^(?!waits|error 3572)/);
  if (theirs.some(({ sql, outcome }) => outcome === "error 1451" && sql.includes("SET id"))) {
    return "MySQL looks at the children first";
  }
  if (theirVictims && ourVictims && theirVictims !== ourVictims) return "another victim";
  if (theirVictims && !ourVictims) return "only MySQL has a deadlock";
  if (ourVictims && !theirVictims) return "only Vaquita has a deadlock";
  if (waiterCount > 1 && /COMMIT|ROLLBACK/.test(theirs[0].sql) || theirVictims && waiterCount > 1) {
    return "two go on at once, in another order";
  }
  if (theirAnswers === ourAnswers) {
    return theirs[0].sql.endsWith("SKIP LOCKED") ? "other rows are skipped" : "another answer";
  }
  return theirAnswers.length < ourAnswers.length ? "only MySQL waits" : WAITS_MORE;
}

/** Gives the seeds by outcome. */
export async function compareSchedules(count: number, firstSeed = 0, file?: string) {
  const seeds = Array.from({ length: count }, (_, index) => firstSeed + index);
  const witnessed = await askMySql(seeds, file);
  await using server = await startServer();
  await using player = await Player.open(server.port, waitsIn(server));
  const outcomes: Record<string, number[]> = {};
  for (const seed of seeds) {
    const schedule = makeSchedule(seed);
    const [theirs, ours] = [witnessed.get(seed), await player.play(schedule)];
    // Where all lock gaps, the locks alone decide, so a history that differs can still be judged.
    const locksGaps = Object.values(schedule.levels).every((level) => !level.endsWith("COMMITTED"));
    const anomaly = locksGaps ? await player.findAnomaly(schedule, ours) : undefined;
    const outcome = anomaly === undefined ? compare(theirs, ours) : "not serializable";
    (outcomes[outcome] ??= []).push(seed);
    if (count > 1 && !FAULTS.includes(outcome)) continue;
    console.log(`Seed ${seed}: ${anomaly ?? outcome}`, schedule.levels);
    for (const [name, { events, finalRows }] of [["MySQL", theirs], ["Vaquita", ours]]) {
      console.log([name, ...events.map(showEvent), finalRows].join("\n  "));
    }
  }
  return outcomes;
}

if (import.meta.main) {
  const [count = "10000", firstSeed = "0", file] = Deno.args;
  const outcomes = await compareSchedules(Number(count), Number(firstSeed), file);
  for (const [outcome, seeds] of Object.entries(outcomes)) {
    console.log(`${String(seeds.length).padStart(6)} ${outcome}: ${seeds.slice(0, 12).join(" ")}`);
  }
  if (FAULTS.some((fault) => fault in outcomes)) Deno.exit(1);
}
