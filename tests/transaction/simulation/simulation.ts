/** Runs clients on a faulty disk, and checks what is left against their history. */
import { assert, assertEquals } from "@std/assert";
import type { Task } from "../../../src/base/task.ts";
import { SqlError } from "../../../src/errors/sql_error.ts";
import { checkTableFile, PAGE_SIZE } from "../../../src/storage/mod.ts";
import { Store, type StoreOptions } from "../../../src/transaction/mod.ts";
import { FaultyDisk } from "../../storage/faulty_disk.ts";
import { Random } from "../../storage/random.ts";
import { Client, NOTE_PATH, type Scene, TABLE_PATHS } from "./client.ts";
import { History, type Model, readTable } from "./model.ts";

const CLIENTS = 3;
const ALL_PATHS = [...TABLE_PATHS, "a/spare.tbl", NOTE_PATH];

function* readEverything(store: Store): Task<Model> {
  const found: Model = new Map();
  const transaction = store.begin(store.createLockOwner(0), "repeatable read");
  for (const path of ALL_PATHS.filter((path) => store.disk.exists(path))) {
    if (path === NOTE_PATH) found.set(path, new TextDecoder().decode(store.disk.readFile(path)));
    else found.set(path, yield* readTable(transaction, store.openTable(path)!));
  }
  transaction.rollback();
  return found;
}

export class Simulation {
  readonly random: Random;
  disk: FaultyDisk;
  crashes = 0;
  private history = new History(new Map());
  private store: Store | undefined;
  private readonly options: StoreOptions;

  /** Limits are tiny, so that a few commits meet eviction, checkpoints and each kind of commit. */
  constructor(seed: number) {
    const random = this.random = new Random(seed);
    this.disk = new FaultyDisk(random);
    this.options = {
      cacheBytes: random.pick([6, 24, 1000]) * PAGE_SIZE,
      checkpointBytes: random.pick([5_000, 100_000, 10_000_000]),
      smallCommitWrites: random.pick([8, 40]),
      loggedCommitBytes: random.pick([20_000, 100_000]),
      runInBackground: (task) => random.run(task),
    };
  }

  private get hasMisbehaved(): boolean {
    const { disk } = this;
    return disk.isDead || disk.calls >= disk.failAtCall || disk.changes >= disk.dieAtChange;
  }

  /** Returns whether the task got through. */
  private async survive(task: Task<unknown>): Promise<boolean> {
    try {
      await this.random.run(task);
      return true;
    } catch (error) {
      if (error instanceof SqlError && error.errno <= 1030 && this.hasMisbehaved) return false;
      throw error;
    }
  }

  private *open(): Task<void> {
    this.store = yield* Store.open(this.disk, this.options);
  }

  /** Recovers, and then requires a state that the history allows and files that are sound. */
  private *openAndVerify(): Task<void> {
    yield* this.open();
    const found = yield* readEverything(this.store!);
    assert(
      this.history.possibilities(true)(found, ALL_PATHS),
      "Recovery left a state that never was",
    );
    this.history = new History(found);
    for (const path of TABLE_PATHS.filter((path) => found.has(path))) {
      const findings = yield* checkTableFile(this.disk, path);
      assertEquals(findings.filter(({ kind, page }) => !kind.endsWith("Copy") || page > 1), []);
    }
  }

  private async runClients(steps: number, lazyCommits: number, isDiskFull = false): Promise<void> {
    const { disk, random, history } = this;
    const store = this.store!;
    const scene: Scene = {
      store,
      random,
      history,
      expectsErrors: () => isDiskFull || this.hasMisbehaved,
      isInDoubt: () => disk.isDead || store.failure !== undefined,
      lazyCommitsLeft: lazyCommits,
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

/** Runs seeds from `firstSeed` on until there were enough crashes. */
export async function simulateCrashes(
  firstSeed: number,
  crashes: number,
  skipsSync?: (path: string) => boolean,
): Promise<void> {
  for (let seed = firstSeed; crashes > 0; seed++) {
    const simulation = new Simulation(seed);
    if (skipsSync !== undefined) simulation.disk.skipsSync = skipsSync;
    try {
      while (simulation.crashes < 10) await simulation.crashOnce();
      await simulation.finish();
    } catch (cause) {
      throw new Error(`The simulation failed with seed ${seed}`, { cause });
    }
    crashes -= simulation.crashes;
  }
}
