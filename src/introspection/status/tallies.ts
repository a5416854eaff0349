/** Sums the counters of connections: those that have ended, and those that go on. */
import { Tally } from "../../metrics/meter.ts";
import { AccountTally } from "../../metrics/monitor.ts";
import type { Instance } from "../../session/session.ts";

export class ConnectionTally extends AccountTally {
  current = 0;
  accounts = 0;
}

export function globalTally({ monitor, sessions }: Instance): Tally {
  const sum = new Tally();
  for (const account of monitor.accounts.values()) sum.absorb(account);
  for (const { meter } of sessions.values()) sum.absorb(meter.settle());
  return sum;
}

export type Grouping = "account" | "user" | "host";

export function talliesBy({ monitor, sessions }: Instance, grouping: Grouping): ConnectionTally[] {
  const groups = new Map<string, ConnectionTally>();
  const groupOf = ({ user, host }: AccountTally): ConnectionTally => {
    const key = JSON.stringify([grouping !== "host" && user, grouping !== "user" && host]);
    const group = groups.get(key) ?? new ConnectionTally(user, host);
    groups.set(key, group);
    return group;
  };
  for (const account of monitor.accounts.values()) {
    const group = groupOf(account);
    group.absorb(account);
    group.accounts++;
    group.connections += account.connections;
  }
  for (const { client, meter } of sessions.values()) {
    const group = groupOf(monitor.accountOf(client));
    group.absorb(meter);
    group.current++;
  }
  return [...groups.values()];
}
