/**
 * The binary log of a simulated store. Each change is logged as its number, so that doing again what
 * the log names must give exactly the tables that recovery left.
 *
 * @module
 */
import { assert, assertEquals } from "@std/assert";
import type { Task } from "../../../src/base/task.ts";
import { FIRST_EVENT_AT } from "../../../src/replication/format/constants.ts";
import { EventReader } from "../../../src/replication/format/decode/event_reader.ts";
import { placeEvent } from "../../../src/replication/format/encode/events.ts";
import { sizeOfQuery, writeQuery } from "../../../src/replication/format/encode/query.ts";
import { BinaryLog } from "../../../src/replication/log/binary_log.ts";
import { EventScanner } from "../../../src/replication/log/event_scanner.ts";
import { PREPARED_PATH, type Store } from "../../../src/transaction/mod.ts";
import { VariableValues } from "../../../src/variables/mod.ts";
import type { Random } from "../../storage/random.ts";
import { type Event, History, type Model } from "./model.ts";

const UUID = "00000000-0000-0000-0000-000000000001";

interface Change extends Event {
  /** Its file and offset, once a replica may have read it there. */
  sentFrom?: string;
  isConfirmed?: boolean;
}

export class Logging {
  private log: BinaryLog;
  private readonly changes: Change[] = [];
  /** By where they end in the newest file. */
  private readonly placed = new Map<number, Change>();
  /** The tables, and the changes in the log, when they were last verified. */
  private model: Model = new Map();
  private verified: Change[] = [];

  /** With `confirms`, a replica takes its time to acknowledge each commit. */
  constructor(private readonly random: Random, private readonly confirms: boolean) {}

  *open(store: Store): Task {
    const { history } = store;
    history.serverUuid = UUID;
    const errorLog = {
      warning: () => assert(store.disk.harm?.isDone, "A file of the log is lost"),
    };
    this.log = new BinaryLog({ store, variables: VariableValues.global(new Map()), errorLog });
    yield* this.log.open();
    let last: Promise<void> | undefined;
    history.follower = {
      confirms: this.confirms,
      released: (end) => {
        const change = this.placed.get(end);
        change.sentFrom = `${history.files.at(-1).name}:${end}`;
        if (!this.confirms) return undefined;
        const answers = Promise.all([last, this.random.delay(60)]);
        return last = answers.then(() => void (change.isConfirmed = true));
      },
    };
  }

  rotate(): Task {
    return this.log.rotate();
  }

  /** Runs a task whose commit is logged. */
  around(store: Store, change: Change, task: Task, isTransaction: boolean): Task {
    const number = this.changes.push(change) - 1;
    const text = String(number).padEnd(this.random.pick([0, 0, 700, 30_000]));
    const entry = {
      newGtids: 1,
      note: ["last", String(number)],
      waitsForSync: true,
      size: sizeOfQuery(text),
      write: (out, offset) => {
        const query = { connectionId: 0, database: "", text };
        const start = writeQuery(out, { serverId: 1, seconds: 1 }, query);
        this.placed.set(placeEvent(out, start, offset), change);
        return [undefined];
      },
      onCommit: () => {
        const isEarly = this.confirms && isTransaction && !change.isConfirmed;
        assert(!isEarly, "A commit is visible before a replica has it");
      },
    };
    // deno-lint-ignore require-yield
    return store.history.carrier.carry(function* (changes) {
      return changes.some(({ path }) => path === PREPARED_PATH) ? undefined : entry;
    }, task);
  }

  /** Gives each change in the log, and where it ends. */
  private *read({ disk, history }: Store): Iterable<[Change, string]> {
    for (const { name, size } of history.files) {
      assertEquals(disk.open(name).size(), size, `${name} ends where its last commit does`);
      const scanner = new EventScanner(disk.open(name), FIRST_EVENT_AT);
      while (scanner.offset < size) {
        const bytes = scanner.next(size);
        assert(bytes !== undefined, `${name} is damaged at ${scanner.offset}`);
        const event = new EventReader().read(bytes);
        if (event.kind === "query") {
          yield [this.changes[Number(event.sql)], `${name}:${scanner.offset}`];
        }
      }
    }
  }

  verify(store: Store, found: Model, paths: readonly string[]): void {
    const places = new Map(this.read(store));
    const logged = [...places.keys()];
    const { verified, changes } = this;
    assert(verified.every((change, at) => change === logged[at]), "The log has lost its past");
    const replay = new History(this.model);
    replay.events.push(
      ...logged.slice(verified.length).map(({ apply }) => ({ apply, outcome: "done" })),
    );
    assert(replay.possibilities(true)(found, paths), "The log and the tables disagree");

    const { executed, notes } = store.history;
    const numbers = logged.length === 1 ? "1" : `1-${logged.length}`;
    assertEquals(String(executed), logged.length === 0 ? "" : `${UUID}:${numbers}`);
    assertEquals(changes[notes.get("last")], logged.at(-1), "A note lasts with its commit");
    for (const change of changes) {
      if (change.sentFrom === undefined || change.isLazy) continue;
      assertEquals(places.get(change), change.sentFrom, "A replica has read what is not there");
    }
    this.model = found;
    this.verified = logged;
  }
}
