/**
 * Starts each event when it is due.
 *
 * Invariant: there is one timer, for the earliest appointment that may be kept, and none without.
 *
 * @module
 */
import type { Catalog } from "../../catalog/catalog.ts";
import type { EventDefinition } from "../../catalog/definitions.ts";
import { eventPath } from "../../catalog/file_names.ts";
import { builtIn } from "../../host/built_ins.ts";
import { nextRunOf } from "../../programs/events/timetable.ts";
import { type Scheduler, SCHEDULER_USER, Session } from "../../session/session.ts";
import { type EventHost, report, rightsOfDefiner, work } from "./worker.ts";

/** A run is still made that fell due while its event was being stored, for this many seconds. */
const GRACE_SECONDS = 60;
/** The wait after a run could not be recorded, as on a full disk. */
const RETRY_SECONDS = 10;

/** What an enabled event does next. */
interface Appointment {
  readonly database: string;
  readonly event: EventDefinition;
  /** In seconds since 1970. */
  dueAt: number;
  /** False if it has no run left, and is only to be disabled or dropped. */
  runs: boolean;
  isBeingKept: boolean;
}

export class EventScheduler implements Scheduler {
  /** By the event's path. */
  private readonly appointments = new Map<string, Appointment>();
  private readonly workers = new Set<Promise<void>>();
  private cancelTimer: (() => void) | undefined;
  private isStarted = false;
  /** The settings that decide which events may run, as they last were. */
  private permission = "";
  private knownDaemon: Session | undefined;

  constructor(private readonly host: EventHost) {}

  private get now(): number {
    return Math.floor(this.host.clock.now() / 1000);
  }

  private get isOn(): boolean {
    return this.isStarted && this.host.variables.get("event_scheduler") === "ON";
  }

  get daemon(): Session | undefined {
    return this.isOn ? this.knownDaemon ??= this.createDaemon() : undefined;
  }

  private createDaemon(): Session {
    const { host } = this;
    const account = { user: SCHEDULER_USER, host: "localhost" };
    const daemon = new Session(
      host,
      host.nextConnectionId(),
      account,
      host.access.noRights(account),
    );
    daemon.command = "Daemon";
    daemon.progress = () =>
      this.cancelTimer ? "Waiting for next activation" : "Waiting on empty queue";
    return daemon;
  }

  start(): void {
    const { catalog, variables } = this.host;
    this.isStarted = true;
    catalog.onEventChange = (database, name) => this.follow(database, name);
    variables.onChange = () => this.followSettings();
    this.followSettings();
    this.follow();
  }

  /** Starts no more runs. */
  stop(): void {
    this.isStarted = false;
    this.setTimer();
  }

  /** Resolves when no run is under way. */
  async idle(): Promise<void> {
    while (this.workers.size > 0) await Promise.all(this.workers);
  }

  /** Reads one event anew, or those of a database, or all. */
  private follow(database?: string, name?: string): void {
    if (database === undefined) this.readAll();
    else if (name === undefined) this.readDatabase(database);
    else this.read(database, name, GRACE_SECONDS);
    this.setTimer();
  }

  private readAll(): void {
    const known = this.appointments.values().map(({ database }) => database);
    const found = this.tryToRead((catalog) => catalog.listDatabases()) ?? [];
    for (const database of new Set([...known, ...found])) this.readDatabase(database);
  }

  private readDatabase(database: string): void {
    const known = this.appointments.values().filter((each) => each.database === database)
      .map(({ event }) => event.name.toLowerCase());
    const found = this.tryToRead((catalog) => catalog.listEvents(database)) ?? [];
    for (const name of new Set([...known, ...found])) this.read(database, name, 0);
  }

  /** What is damaged does not keep the rest from running. */
  private tryToRead<Found>(read: (catalog: Catalog) => Found): Found | undefined {
    try {
      return read(this.host.catalog);
    } catch (error) {
      report(this.host, error);
      return undefined;
    }
  }

  private read(database: string, name: string, graceSeconds: number): void {
    const path = eventPath(database, name);
    const event = this.tryToRead((catalog) =>
      catalog.findDatabase(database)?.isReadOnly ? undefined : catalog.findEvent(database, name)
    );
    if (event?.status !== "ENABLED") return void this.appointments.delete(path);
    if (builtIn("util").isDeepStrictEqual(event, this.appointments.get(path)?.event)) return;
    const { now } = this;
    const from = now - event.alteredAt <= graceSeconds ? Math.min(now, event.alteredAt) : now;
    this.appointments.set(path, { database, event, isBeingKept: false, ...nextStep(event, from) });
  }

  /** Recurring events do not make up for the runs that they were not allowed. */
  private followSettings(): void {
    const permission = `${this.isOn} ${this.host.variables.writers}`;
    if (permission === this.permission) return;
    this.permission = permission;
    const { now } = this;
    for (const appointment of this.appointments.values()) {
      if (appointment.dueAt < now) Object.assign(appointment, nextStep(appointment.event, now));
    }
    this.setTimer();
  }

  /** Those that may be kept. Under `read_only`, an event waits unless its definer may write. */
  private open(): Appointment[] {
    const { writers } = this.host.variables;
    if (!this.isOn || writers === "none") return [];
    return [...this.appointments.values()].filter(({ event, isBeingKept }) =>
      !isBeingKept &&
      (writers === "all" || rightsOfDefiner(this.host, event).allows("CONNECTION_ADMIN"))
    );
  }

  private setTimer(): void {
    this.cancelTimer?.();
    const first = this.open().reduce((time, { dueAt }) => Math.min(time, dueAt), Infinity);
    this.cancelTimer = first === Infinity
      ? undefined
      : this.host.clock.wakeBy(first * 1000, () => this.wake());
  }

  private wake(): void {
    const { now } = this;
    for (const appointment of this.open().filter(({ dueAt }) => dueAt <= now)) {
      // Runs may overlap, so a slow event must not pile them up without end.
      if (this.workers.size >= this.host.variables.number("max_connections")) {
        appointment.dueAt = now + 1;
      } else this.keep(appointment);
    }
    this.setTimer();
  }

  /** Recording the run changes the event, which replaces this appointment by the next. */
  private keep(appointment: Appointment): void {
    const { database, event, runs } = appointment;
    appointment.isBeingKept = true;
    const worker = work(this.host, database, event, runs).finally(() => {
      this.workers.delete(worker);
      if (this.appointments.get(eventPath(database, event.name)) !== appointment) return;
      Object.assign(appointment, { isBeingKept: false, dueAt: this.now + RETRY_SECONDS });
      this.setTimer();
    });
    this.workers.add(worker);
  }
}

function nextStep(event: EventDefinition, from: number): Pick<Appointment, "dueAt" | "runs"> {
  const time = nextRunOf(event, from);
  return { dueAt: time ?? from, runs: time !== undefined };
}
