/** What a connection has said of its next commit: its GTID, and where it was first made. */
import type { Task } from "../base/task.ts";
import type { History, Note } from "../transaction/mod.ts";
import { formatGtid, type Gtid, GtidSet } from "../values/gtid_set.ts";

/** The server that first made a change, and when. */
export interface Origin {
  readonly serverId: number;
  /** When its statement began, since 1970. */
  readonly seconds: number;
  /** In microseconds since 1970. */
  readonly committedAt?: number;
  /** As in 80402. */
  readonly serverVersion?: number;
}

export class Provenance {
  /** `gtid_next`. */
  next: Gtid | "AUTOMATIC" | "ANONYMOUS" = "AUTOMATIC";
  /** That GTID, while it is reserved for this connection and not yet executed. */
  owned: Gtid | undefined = undefined;
  /** Whether the transaction that had that GTID is over. */
  isSpent = false;
  /** While a statement runs under it. Those that it is made of are not looked at again. */
  isInStatement = false;
  /** Absent for what the connection does itself. */
  origin: Origin | undefined = undefined;
  /** Lasts with the next commit or definition, and is then cleared. */
  note: Note | undefined = undefined;
  /** Without it, a commit that has a GTID or note is durable only after `Store.syncLog`. */
  waitsForSync = true;
  /** Present while somebody wants to know of the GTIDs that the connection commits. */
  committed: GtidSet | undefined = undefined;

  /** `wait` ends when the history has changed, and throws if the statement is interrupted. */
  constructor(private readonly history: History, private readonly wait: () => Task) {}

  get namesGtid(): boolean {
    return typeof this.next !== "string";
  }

  get nextText(): string {
    return typeof this.next === "string" ? this.next : formatGtid(this.next);
  }

  /** Whether the GTID was executed before, so that its transaction is to be skipped. */
  get isRepeat(): boolean {
    return this.namesGtid && this.owned === undefined && !this.isSpent;
  }

  /** Whether there is something to store, even if no row changes. */
  get isPending(): boolean {
    return this.owned !== undefined || this.note !== undefined;
  }

  /** Makes it the next GTID. Waits while another connection has it. */
  *own(gtid: Gtid): Task {
    const { history } = this;
    this.spend();
    while (!history.executed.has(gtid) && !history.reserve(gtid)) yield* this.wait();
    this.next = gtid;
    this.owned = history.executed.has(gtid) ? undefined : gtid;
    this.isSpent = false;
  }

  /** Ends the GTID's transaction, whether or not it was committed. */
  spend(): void {
    if (this.owned !== undefined) this.history.giveUp(this.owned);
    this.owned = undefined;
    this.isSpent = this.namesGtid;
  }

  /** Gives up the GTID and the note. */
  reset(): void {
    this.next = "AUTOMATIC";
    this.note = undefined;
    this.spend();
  }

  noteCommit(gtids: readonly Gtid[]): void {
    this.note = undefined;
    if (this.owned !== undefined) this.spend();
    for (const gtid of gtids) this.committed?.add(gtid);
  }
}
