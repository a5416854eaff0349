/** The tables that describe the server and what it holds. */
import type { SystemTable } from "../../session/instance.ts";

export function findSystemTable(_database: string, _name: string): SystemTable | undefined {
  return undefined;
}
