/**
 * The counters of one connection. Whoever does the work adds to `counts`, which only grow. What a
 * statement cost is how far they have moved when it ends.
 *
 * @module
 */
import { addCounts, Count, type Counts, COUNTS_OF_SESSION, COUNTS_OF_STATEMENT } from "./counts.ts";
import type { LoopTally } from "./loop_tally.ts";
import { StatementEvent } from "./statement_event.ts";
import { Summary } from "./summary.ts";

export const HISTORY_LENGTH = 10;

/** One kind of statement. */
export class CommandTally {
  /** How many began, in stored programs too. */
  started = 0;
  /** How many had at the last FLUSH STATUS. */
  flushed = 0;
  /** Of those that a client sent and that have ended. */
  summary = new Summary();
}

/** Of one connection, or of those of an account that have ended. */
export class Tally {
  readonly counts: Counts = new Float64Array(COUNTS_OF_SESSION);
  readonly commands = new Map<string, CommandTally>();

  command(name: string): CommandTally {
    let tally = this.commands.get(name);
    if (tally === undefined) this.commands.set(name, tally = new CommandTally());
    return tally;
  }

  absorb({ counts, commands }: Tally): void {
    addCounts(this.counts, counts);
    for (const [name, { started, summary }] of commands) {
      const own = this.command(name);
      own.started += started;
      own.summary.absorb(summary);
    }
  }
}

export class Meter extends Tally {
  /** The statement that is running, or else the last. */
  latest: StatementEvent | undefined = undefined;
  /** The loops that are under way. */
  readonly loops: LoopTally[] = [];
  /** One more than the history, for the running statement. */
  private readonly events: StatementEvent[] = [];
  private lastEventId = 0;
  /** The counts when the last statement ended. */
  private readonly marks: Counts = new Float64Array(COUNTS_OF_STATEMENT);
  private flushed: Counts | undefined = undefined;

  /** Whether the running statement, or one inside it, has read a table without an index. */
  get hasScanned(): boolean {
    return this.counts[Count.NO_INDEX_USED] > this.marks[Count.NO_INDEX_USED];
  }

  /** For a statement that a stored program or EXECUTE runs. Its cost goes to the one around it. */
  countInner(command: string): void {
    this.counts[Count.INNER_STATEMENTS]++;
    this.command(command).started++;
  }

  /** Brings the counts up to date, for someone who looks in on a running statement. */
  settle(): this {
    for (const loop of this.loops) loop.settle(this.counts);
    return this;
  }

  endLoops(ended: readonly LoopTally[]): void {
    const { loops } = this;
    for (let at = ended.length - 1; at >= 0; at--) {
      const loop = ended[at];
      loop.settle(this.counts);
      // The newest end first, as a rule, so the search is short.
      loops[loops.lastIndexOf(loop)] = loops[loops.length - 1];
      loops.pop();
    }
  }

  beginEvent(): StatementEvent {
    const event = this.events[this.lastEventId % (HISTORY_LENGTH + 1)] ??= new StatementEvent();
    event.id = ++this.lastEventId;
    event.isRunning = true;
    return this.latest = event;
  }

  /** Gives the event its counts, and adds them to those of two summaries. */
  endEvent(event: StatementEvent, first: Counts, second: Counts): void {
    const { counts, marks } = this;
    const own = event.counts;
    if (this.hasScanned) counts[Count.NO_INDEX_USED] = marks[Count.NO_INDEX_USED] + 1;
    for (let at = 0; at < COUNTS_OF_STATEMENT; at++) {
      const change = own[at] = counts[at] - marks[at];
      if (change === 0) continue;
      marks[at] = counts[at];
      first[at] += change;
      second[at] += change;
    }
    event.isRunning = false;
  }

  /** Of a running statement, as far as it has come. */
  countsOf(event: StatementEvent): Counts {
    if (!event.isRunning) return event.counts;
    const counts = addCounts(this.settle().counts.slice(0, COUNTS_OF_STATEMENT), this.marks, -1);
    counts[Count.NO_INDEX_USED] = Math.min(counts[Count.NO_INDEX_USED], 1);
    return counts;
  }

  /** The last statements that have ended, oldest first. */
  history(): StatementEvent[] {
    return this.events.filter(({ id, isRunning }) => id > 0 && !isRunning)
      .sort((left, right) => left.id - right.id).slice(-HISTORY_LENGTH);
  }

  forgetHistory(): void {
    for (const event of this.events) if (!event.isRunning) event.id = 0;
  }

  sinceFlush(): Counts {
    return this.flushed ? addCounts(this.counts.slice(), this.flushed, -1) : this.counts;
  }

  flush(): void {
    this.flushed = this.counts.slice();
    for (const command of this.commands.values()) command.flushed = command.started;
  }
}
