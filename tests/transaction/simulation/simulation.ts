/** Runs clients on a faulty disk, and checks what is left against their history. */
import { assert, assertEquals } from "@std/assert";
import type { Task } from "../../../src/base/task.ts";
import { ER_HISTORY_DAMAGED } from "../../../src/errors/binary_log.ts";
import {
  ER_INTENT_DAMAGED,
  ER_LOG_DAMAGED,
  ER_LOG_TAIL_DROPPED,
  ER_MARKED_AS_CRASHED,
} from "../../../src/errors/maintenance.ts";
import { ER_NOT_FORM_FILE } from "../../../src/errors/schema.ts";
import { isError, SqlError } from "../../../src/errors/sql_error.ts";
import {
  ER_CRASHED_ON_USAGE,
  ER_ERROR_ON_READ,
  ER_WRITES_STOPPED,
} from "../../../src/errors/storage.ts";
import { ER_PREPARED_UNREADABLE } from "../../../src/errors/xa.ts";
import { listSegments, RECORD_HEADER_SIZE } from "../../../src/storage/log/segment.ts";
import { checkTableFile, PAGE_SIZE } from "../../../src/storage/mod.ts";
import { PREPARED_PATH, Store, type StoreOptions } from "../../../src/transaction/mod.ts";
import { FAULTS, FaultyDisk, TARGETS } from "../../storage/faulty_disk.ts";
import { Random } from "../../storage/random.ts";
import { Client, NOTE_PATH, PREPARED_NAMES, type Scene, TABLE_PATHS } from "./client.ts";
import { Logging } from "./logging.ts";
import { History, type Model, noteIn, readTable } from "./model.ts";
import { PACKED_PATH, placePackedTable, verifyPackedTable } from "./packed.ts";

const CLIENTS = PREPARED_NAMES.length;
const ALL_PATHS = [...TABLE_PATHS, "a/spare.tbl", NOTE_PATH, ...PREPARED_NAMES];

const REFUSALS = [ER_HISTORY_DAMAGED, ER_LOG_DAMAGED, ER_INTENT_DAMAGED];
const SIGNS_OF_HARM = [
  ...REFUSALS,
  ER_CRASHED_ON_USAGE,
  ER_MARKED_AS_CRASHED,
  ER_NOT_FORM_FILE,
  ER_PREPARED_UNREADABLE,
  ER_WRITES_STOPPED,
  ER_ERROR_ON_READ,
];

/** How a run ends. Anything else, such as wrong data that nothing tells of, is a failure. */
export type Verdict =
  | "whole"
  | "an error names the file"
  | "the start is refused"
  | "a warning tells of the log's end"
  /** The very last write of the log is gone without a trace. Each recovery notes that it may be. */
  | "a note tells of the log's end";

/** Leaves out the paths whose errors `excuses` accepts. */
function* readEverything(
  store: Store,
  excuses = (_error: unknown, _path: string) => false,
): Task<Model> {
  const found: Model = new Map();
  const transaction = store.begin(store.createLockOwner(0), "repeatable read");
  for (const path of ALL_PATHS.filter((path) => store.disk.exists(path))) {
    try {
      if (path === NOTE_PATH) found.set(path, noteIn(store.disk.readFile(path)));
      else found.set(path, yield* readTable(transaction, store.openTable(path)!));
    } catch (error) {
      if (!excuses(error, path)) throw error;
    }
  }
  transaction.rollback();
  for (const { name, note } of store.prepared.list()) {
    found.set(name, new TextDecoder().decode(note));
  }
  return found;
}

export class Simulation {
  readonly random: Random;
  disk: FaultyDisk;
  crashes = 0;
  verdict: Verdict = "whole";
  /** What has been said since the last verification that would excuse a loss from the log. */
  private excuse: Verdict | undefined;
  private mayBeTraceless = false;
  private history = new History(new Map());
  private store: Store | undefined;
  private readonly options: StoreOptions;
  /** Half of the runs have a binary log. */
  private readonly logging: Logging | undefined;

  /** Limits are tiny, so that a few commits meet eviction, checkpoints and each kind of commit. */
  constructor(seed: number) {
    const random = this.random = new Random(seed);
    this.disk = new FaultyDisk(random);
    if (seed % 2 === 0) this.logging = new Logging(random, seed % 6 === 0);
    this.options = {
      cacheBytes: random.pick([6, 24, 1000]) * PAGE_SIZE,
      checkpointBytes: random.pick([5_000, 100_000, 10_000_000]),
      smallCommitWrites: random.pick([8, 40]),
      loggedCommitBytes: random.pick([20_000, 100_000]),
      runInBackground: (task) => random.run(task),
      report: (message) => {
        if (this.disk.harm?.inLog === undefined) return;
        if (isError(message, ER_LOG_TAIL_DROPPED)) this.excuse = "a warning tells of the log's end";
        else if (this.mayBeTraceless) this.excuse ??= "a note tells of the log's end";
      },
    };
  }

  private get hasMisbehaved(): boolean {
    const { disk } = this;
    return disk.isDead || disk.calls >= disk.failAtCall || disk.changes >= disk.dieAtChange;
  }

  private tellsOfHarm(error: unknown): boolean {
    return this.disk.harm?.isDone === true && SIGNS_OF_HARM.some((kind) => isError(error, kind));
  }

  /** Chooses one harm for the disk to do. */
  async planHarm(): Promise<void> {
    const { random, disk } = this;
    const target = random.pick([...TARGETS, "log", "log", "page"] as const);
    const longestDelay = target === "intent" || target === "definition" ? 1 : random.pick([5, 30]);
    if (target === "packed") await placePackedTable(disk);
    disk.harm = { fault: random.pick(FAULTS), target, delay: random.below(longestDelay) };
  }

  private harmAtRest(): void {
    const { disk, random } = this;
    if (disk.harm === undefined || disk.harm.isDone || random.oneIn(2)) return;
    const paths = {
      log: listSegments(disk),
      page: [...TABLE_PATHS, PREPARED_PATH],
      header: [...TABLE_PATHS, PREPARED_PATH],
      packed: [PACKED_PATH],
      intent: ["#work/intent"],
      definition: [NOTE_PATH],
      work: [],
    }[disk.harm.target].filter((path) => disk.exists(path));
    if (paths.length > 0) disk.harmAtRest(random.pick(paths));
  }

  /** Whether nothing lies behind the harm to the log, so that no reader could know of it. */
  private isTraceless(): boolean {
    const { disk } = this;
    return (disk.harm?.inLog ?? []).some(({ path, position }) =>
      path === listSegments(disk).at(-1) &&
      disk.readFile(path).subarray(position + RECORD_HEADER_SIZE).every((byte) => byte === 0)
    );
  }

  /** Returns whether the task got through. */
  private async survive(task: Task<unknown>): Promise<boolean> {
    try {
      await this.random.run(task);
      return true;
    } catch (error) {
      if (error instanceof SqlError && error.errno <= 1030 && this.hasMisbehaved) return false;
      if (this.tellsOfHarm(error)) return false;
      throw error;
    }
  }

  private *open(): Task<void> {
    this.store = yield* Store.open(this.disk, this.options);
    yield* this.logging?.open(this.store) ?? [];
  }

  /** Recovers, and then requires a state that the history allows and files that are sound. */
  private *openAndVerify(): Task<void> {
    const changes = this.disk.changes;
    try {
      yield* this.open();
    } catch (error) {
      if (!this.tellsOfHarm(error) || !REFUSALS.some((kind) => isError(error, kind))) throw error;
      // The history is read once the intent, which may replace it, is complete.
      if (!isError(error, ER_HISTORY_DAMAGED)) {
        assertEquals(this.disk.changes, changes, "A start that is refused must touch nothing");
      }
      return yield* this.salvage();
    }
    const damaged: string[] = [];
    const excuses = (error: unknown, path: string) =>
      this.tellsOfHarm(error) && damaged.push(path) > 0;
    try {
      yield* this.store!.prepared.restore();
    } catch (error) {
      if (!this.tellsOfHarm(error)) throw error;
      damaged.push(...PREPARED_NAMES);
    }
    const found = yield* readEverything(this.store!, excuses);
    try {
      if (this.disk.exists(PACKED_PATH)) yield* verifyPackedTable(this.store!);
    } catch (error) {
      if (!excuses(error, PACKED_PATH)) throw error;
    }
    if (damaged.length > 0) this.verdict = "an error names the file";
    const readable = ALL_PATHS.filter((path) => !damaged.includes(path));
    if (!this.history.possibilities(true)(found, readable)) {
      assert(this.excuse !== undefined, "Recovery left a state that never was");
      this.verdict = this.excuse;
    }
    this.excuse = undefined;
    this.history = new History(found);
    if (this.disk.harm?.isDone) return;
    if (!this.disk.isFull) this.logging?.verify(this.store!, found, ALL_PATHS);
    for (const path of TABLE_PATHS.filter((path) => found.has(path))) {
      const findings = yield* checkTableFile(this.disk, path);
      assertEquals(findings.filter(({ kind, page }) => !kind.endsWith("Copy") || page > 1), []);
    }
  }

  /** As `repair` does. It must warn, and leave each table consistent or marked. */
  private *salvage(): Task<void> {
    this.verdict = "the start is refused";
    let hasWarned = false;
    this.store = yield* Store.open(this.disk, {
      ...this.options,
      onLogDamage: this.random.pick(["stop", "skip"] as const),
      report: (_, level) => hasWarned ||= level === "warning",
    });
    assert(hasWarned && this.disk.list("#redo").some((name) => name.includes(".BAK")));
    yield* readEverything(this.store, (error) => this.tellsOfHarm(error));
  }

  private async runClients(steps: number, lazyCommits: number, isDiskFull = false): Promise<void> {
    const { disk, random, history } = this;
    const store = this.store!;
    const scene: Scene = {
      store,
      random,
      history,
      logging: this.logging,
      expectsErrors: () => isDiskFull || this.hasMisbehaved,
      tellsOfHarm: (error) => this.tellsOfHarm(error),
      isInDoubt: () => disk.isDead || store.failure !== undefined,
      lazyCommitsLeft: lazyCommits,
      stopWaiting: () => clients.forEach((client) => client.stopWaiting()),
    };
    const clients = Array.from({ length: CLIENTS }, (_, id) => new Client(scene, id));
    await Promise.all(clients.map((client) => random.run(client.run(steps))));
  }

  private async crash(isPowerCut: boolean): Promise<void> {
    this.disk.isDead = true;
    if (this.store !== undefined) await this.survive(this.store.close());
    this.store = undefined;
    this.disk = isPowerCut ? this.disk.afterPowerCut() : this.disk.afterKill();
    this.crashes++;
    this.harmAtRest();
    this.mayBeTraceless = this.isTraceless();
  }

  /** Works until the disk dies, and recovers, which may crash in its turn. */
  async crashOnce(): Promise<void> {
    const { random } = this;
    if (this.store === undefined) await random.run(this.openAndVerify());
    this.disk.dieAtChange = this.disk.changes + 1 + random.below(random.pick([20, 150, 500]));
    await this.runClients(15, random.pick([0, 0, 2]));
    if (random.oneIn(2)) await this.survive(this.store!.close());
    await this.crash(!random.oneIn(4));
    while (random.oneIn(3)) {
      this.disk.dieAtChange = 1 + random.below(30);
      await this.survive(this.open());
      await this.crash(!random.oneIn(4));
    }
    await random.run(this.openAndVerify());
  }

  /** The running store must show all that was acknowledged, and nothing that was refused. */
  private async verifyRunning(): Promise<void> {
    const isPossible = this.history.possibilities(false);
    const found = await this.random.run(readEverything(this.store!));
    assert(isPossible(found, ALL_PATHS), "The store shows a state that never was");
  }

  /** Fails one call of a workload that starts with a recovery. Returns whether it came to that. */
  async failOneCall(call: number): Promise<boolean> {
    await this.random.run(this.openAndVerify());
    await this.runClients(3, 0);
    await this.crash(true);
    this.disk.failAtCall = call;
    if (!await this.survive(this.open())) await this.random.run(this.open());
    if (!await this.survive(this.store!.prepared.restore())) {
      this.store!.prepared.forget();
      await this.random.run(this.store!.prepared.restore());
    }
    await this.runClients(5, 0);
    if (this.hasMisbehaved && this.store!.failure === undefined) await this.verifyRunning();
    await this.survive(this.store!.close());
    const hasFailed = this.hasMisbehaved;
    await this.crash(true);
    await this.random.run(this.openAndVerify());
    await this.finish();
    return hasFailed;
  }

  /** A full disk fails some operations, and all goes on once there is room. */
  async fillDisk(): Promise<void> {
    await this.random.run(this.openAndVerify());
    await this.runClients(6, 0);
    this.disk.isFull = true;
    await this.runClients(6, 0, true);
    await this.verifyRunning();
    if (this.random.oneIn(2)) {
      await this.crash(false);
      this.disk.isFull = true;
      await this.random.run(this.openAndVerify());
    }
    this.disk.isFull = false;
    await this.runClients(4, 0, true);
    assertEquals(this.store!.failure, undefined);
    await this.crash(true);
    await this.random.run(this.openAndVerify());
    await this.finish();
  }

  async finish(): Promise<void> {
    await this.random.run(this.store!.close());
  }
}

/**
 * Runs seeds from `firstSeed` on until there were enough crashes. After its first few, each run
 * suffers one harm. Returns how many runs came to each verdict, by the harm that was done.
 */
export async function simulateCrashes(
  firstSeed: number,
  crashes: number,
  skipsSync?: (path: string) => boolean,
): Promise<Record<string, Partial<Record<Verdict, number>>>> {
  const tally: Record<string, Partial<Record<Verdict, number>>> = {};
  for (let seed = firstSeed; crashes > 0; seed++) {
    const simulation = new Simulation(seed);
    if (skipsSync !== undefined) simulation.disk.skipsSync = skipsSync;
    try {
      while (simulation.crashes < 1 + seed % 4) await simulation.crashOnce();
      if (skipsSync === undefined) await simulation.planHarm();
      while (simulation.crashes < 9 && simulation.verdict === "whole") await simulation.crashOnce();
      await simulation.finish();
    } catch (cause) {
      const harm = JSON.stringify(simulation.disk.harm);
      throw new Error(`The simulation failed with seed ${seed}, harm ${harm}`, { cause });
    }
    const { verdict, disk: { harm } } = simulation;
    const counts = tally[harm?.isDone ? `${harm.target}: ${harm.fault}` : "no harm"] ??= {};
    counts[verdict] = (counts[verdict] ?? 0) + 1;
    crashes -= simulation.crashes;
  }
  return tally;
}
