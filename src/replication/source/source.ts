/** The replicas, and other readers of the log, that are connected to this server. */
import type { Task } from "../../base/task.ts";
import type { Instance, Session } from "../../session/session.ts";
import type { LogFile } from "../../transaction/mod.ts";
import { Dump, type DumpChannel, type DumpRequest } from "./dump.ts";
import { SemiSync } from "./semi_sync.ts";

/** What a replica says of itself. */
export interface Registration {
  readonly serverId: number;
  readonly host: string;
  readonly port: number;
}

export class Source {
  readonly semiSync: SemiSync;
  private readonly registrations = new WeakMap<Session, Registration>();
  private readonly dumps = new Set<Dump>();

  constructor(instance: Instance) {
    this.semiSync = new SemiSync(instance);
  }

  register(session: Session, registration: Registration): void {
    this.registrations.set(session, registration);
  }

  replicas(): (Registration & { readonly uuid: string })[] {
    return [...this.dumps].flatMap(({ session, uuid }) => {
      const registration = this.registrations.get(session);
      return registration === undefined ? [] : { ...registration, uuid };
    });
  }

  /** Returns only if the request was for no more than there is. */
  *serve(session: Session, request: DumpRequest, channel: DumpChannel): Task {
    const dump = new Dump(session, request, channel, this.semiSync);
    // A replica that comes again may have left a connection that nothing else would end.
    for (const other of this.dumps) if (other.isOfSameReplica(dump)) other.supersede();
    this.dumps.add(dump);
    try {
      yield* dump.run();
    } finally {
      this.dumps.delete(dump);
    }
  }

  readersOf({ name }: LogFile): number {
    return [...this.dumps].filter((dump) => dump.fileName === name).length;
  }

  /** The log is being reset. */
  endAll(): void {
    for (const dump of this.dumps) dump.lose();
    this.semiSync.forgetPositions();
  }
}
