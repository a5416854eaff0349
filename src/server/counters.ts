/** The counters of SHOW STATUS that the server keeps. */
import type { Instance } from "../session/session.ts";

/** Returns the new value. */
export function count({ status }: Instance, name: string, change = 1): number {
  const value = (status.get(name) ?? 0) + change;
  status.set(name, value);
  return value;
}
