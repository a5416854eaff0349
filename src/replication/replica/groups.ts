/** Finds where each group of events ends. An event between transactions is a group of its own. */
import type { LogEvent } from "../format/decode/events.ts";

const OPENS = /^(?:BEGIN$|XA START )/;
const CLOSES = /^(?:COMMIT|ROLLBACK)$/;

export class GroupTracker {
  private state: "between" | "begun" | "in transaction" = "between";

  get isInGroup(): boolean {
    return this.state !== "between";
  }

  /** A source that crashed may leave a group unfinished, and goes on in a new file. */
  breaksOff({ kind }: LogEvent): boolean {
    return this.isInGroup && (kind === "gtid" || kind === "format" || kind === "rotate");
  }

  reset(): void {
    this.state = "between";
  }

  /** Returns whether the event is the last of its group. */
  take(event: LogEvent): boolean {
    switch (event.kind) {
      case "query":
        if (OPENS.test(event.sql)) this.state = "in transaction";
        else if (this.state !== "in transaction" || CLOSES.test(event.sql)) this.reset();
        break;
      case "xid":
      case "xaPrepare":
      case "payload":
      case "incident":
        this.reset();
        break;
      case "format":
      case "rotate":
      case "heartbeat":
      case "previousGtids":
      case "ignorable":
      case "unknown":
        break;
      default:
        if (this.state === "between") this.state = "begun";
    }
    return this.state === "between";
  }
}
