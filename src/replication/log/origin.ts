/** What the log says of where and when a statement's changes were made. */
import type { Execution } from "../../execution/execution.ts";
import type { Stamp } from "../format/encode/events.ts";

export function stampOf({ instance, session, now }: Execution): Stamp {
  return session.provenance.origin ??
    { serverId: instance.variables.number("server_id"), seconds: Math.floor(now / 1e6) };
}
