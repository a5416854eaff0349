/** The time limits of one connection. The server has each watchdog look a few times a second. */
import { performance } from "../host/timers.ts";
import type { Session } from "../session/session.ts";
import type { VariableValues } from "../variables/mod.ts";
import type { Link } from "./wire/link.ts";

/** How long a connection that is being ended gets to take its last reply. */
const GRACE_MILLISECONDS = 2000;
/** No limit is shorter, so a connection that has waited less needs no look at its variables. */
const SHORTEST_LIMIT = 1000;

const LIMIT_OF = {
  idle: "wait_timeout",
  reading: "net_read_timeout",
  writing: "net_write_timeout",
} as const;

export class Watchdog {
  private progress = -1;
  /** When the link was first seen where it is now. */
  private since = 0;
  private loginSince: number | undefined = performance.now();
  private deadline = Infinity;

  constructor(
    private readonly link: Link,
    private readonly globals: VariableValues,
    private readonly close: () => void,
  ) {}

  expireSoon(): void {
    this.deadline = Math.min(this.deadline, performance.now() + GRACE_MILLISECONDS);
  }

  /** `session` is absent during a login, which has one limit for the whole of it. */
  check(now: number, session: Session | undefined): void {
    if (now > this.deadline) return this.close();
    if (session === undefined) {
      this.loginSince ??= now;
      if (now - this.loginSince > 1000 * this.globals.number("connect_timeout")) this.close();
      return;
    }
    this.loginSince = undefined;
    const { link } = this;
    const { activity, progress } = link;
    if (session.interruption !== undefined) link.release();
    if (progress !== this.progress) {
      this.progress = progress;
      this.since = now;
    } else if (activity === "working") {
      this.since = now;
      link.watchForHangUp(this.close);
    } else if (now - this.since >= SHORTEST_LIMIT) {
      if (now - this.since >= 1000 * session.variables.number(LIMIT_OF[activity])) this.close();
    }
  }
}
