/** Plays schedules on a server. It never sleeps to see who waits: it asks. */
import { connectTo, type TestServer } from "../support/server.ts";
import { describe } from "./scenarios.ts";
import { CLIENTS, type Schedule, TABLES } from "./schedules.ts";

/** Whether all these connections, unanswered for so long, wait for locks and will go on waiting. */
export type AreWaiting = (
  connectionIds: number[],
  milliseconds: number,
) => boolean | Promise<boolean>;

/** A statement was answered, or began to wait. `step` counts the statements that had been sent. */
export interface Event {
  readonly step: number;
  readonly client: string;
  readonly sql: string;
  readonly outcome: string;
}

export interface History {
  readonly events: Event[];
  readonly finalRows: string;
}

export function waitsIn({ engine }: TestServer): AreWaiting {
  return (ids) => ids.every((id) => engine.sessions.get(id).transaction.locks.isWaiting);
}

export class Player {
  private hasChildren = true;

  private constructor(
    private readonly owner,
    private readonly clients,
    private readonly areWaiting: AreWaiting,
  ) {}

  static async open(port: number, areWaiting: AreWaiting): Promise<Player> {
    const options = { rowsAsArray: true, multipleStatements: true };
    const owner = await connectTo(port, { ...options, database: undefined });
    await owner.query("CREATE DATABASE schedules; USE schedules; SET foreign_key_checks = 0");
    for (const [name, columns] of Object.entries(TABLES)) {
      await owner.query(`CREATE TABLE ${name} ${columns}`);
    }
    const clients = {};
    for (const name of CLIENTS) {
      clients[name] = await connectTo(port, { ...options, database: "schedules" });
      await clients[name].query("SET autocommit = 0");
    }
    return new Player(owner, clients, areWaiting);
  }

  /** Anew, since InnoDB would go on locking the rows that a DELETE left to be purged. */
  private async fill({ rows }: Schedule): Promise<void> {
    const emptying = ["TRUNCATE t", ...this.hasChildren ? ["TRUNCATE child"] : []];
    this.hasChildren = rows.length > 1;
    await this.owner.query([...emptying, ...rows].join(";"));
  }

  private async finalRows(): Promise<string> {
    const [tables] = await this.owner.query(
      "SELECT * FROM t ORDER BY id; SELECT * FROM child ORDER BY id",
    );
    return tables.map((rows) => describe([rows])).join("; ");
  }

  private ask(client: string, sql: string): Promise<string> {
    return this.clients[client].query(sql).then(describe, (error) => `error ${error.errno}`);
  }

  async play(schedule: Schedule): Promise<History> {
    await this.fill(schedule);
    await Promise.all(
      CLIENTS.map((client) =>
        this.ask(client, `SET SESSION TRANSACTION ISOLATION LEVEL ${schedule.levels[client]}`)
      ),
    );
    const events: Event[] = [];
    const running = new Map<string, Promise<unknown>>();
    const left = [...schedule.steps];
    for (let step = 0, answered = []; left.length > 0; step++) {
      const [{ client, sql }] = left.splice(left.findIndex((next) => !running.has(next.client)), 1);
      const note = (outcome: string) => {
        running.delete(client);
        answered.push({ client, sql, outcome });
      };
      running.set(client, this.ask(client, sql).then(note));
      await this.settle(running);
      if (running.has(client)) answered.push({ client, sql, outcome: "waits" });
      const rank = (event) => event.client === client ? -1 : CLIENTS.indexOf(event.client);
      answered.sort((first, second) => rank(first) - rank(second));
      events.push(...answered.splice(0).map((event) => ({ step, ...event })));
    }
    return { events, finalRows: await this.finalRows() };
  }

  /** Returns once each statement has either been answered or waits. */
  private async settle(running: Map<string, Promise<unknown>>): Promise<void> {
    for (const start = performance.now(); running.size > 0;) {
      let timer;
      const tick = new Promise((resolve) => timer = setTimeout(resolve, 1));
      await Promise.race([tick, ...running.values()]);
      clearTimeout(timer);
      const ids = [...running.keys()].map((client) => this.clients[client].threadId);
      if (ids.length > 0 && await this.areWaiting(ids, performance.now() - start)) return;
    }
  }

  /**
   * Runs the committed transactions one after another, in the order of their commits. If every
   * statement that locks gives the same again, the history's conflicts have no cycle. Returns the
   * first that does not.
   */
  async findAnomaly(schedule: Schedule, history: History): Promise<string | undefined> {
    await this.fill(schedule);
    const open = Object.fromEntries(CLIENTS.map((client) => [client, []]));
    let anomaly: string | undefined;
    for (const event of history.events) {
      const { client, sql, outcome } = event;
      const isUnlocked = /^SELECT(?!.* FOR )/.test(sql) &&
        schedule.levels[client] !== "SERIALIZABLE";
      if (outcome === "error 1213" || sql === "ROLLBACK") open[client] = [];
      else if (!isUnlocked && !/waits|3572/.test(outcome) && !sql.endsWith("SKIP LOCKED")) {
        open[client].push(event);
      }
      if (sql !== "COMMIT") continue;
      for (const { sql, outcome } of open[client].splice(0)) {
        const alone = await this.ask(client, sql);
        if (alone !== outcome) anomaly ??= `${client}: ${sql} gave ${outcome}, and alone ${alone}`;
      }
    }
    const finalRows = await this.finalRows();
    return anomaly ?? (finalRows === history.finalRows ? undefined : `alone it left ${finalRows}`);
  }

  async [Symbol.asyncDispose](): Promise<void> {
    for (const client of Object.values(this.clients)) await client.end();
    await this.owner.query("DROP DATABASE schedules");
    await this.owner.end();
  }
}

export function showEvent({ client, sql, outcome }: Event): string {
  return `${client}: ${sql} => ${outcome}`;
}
