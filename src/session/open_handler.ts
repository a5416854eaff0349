/** What a connection keeps of a table between HANDLER … OPEN and CLOSE. */
import type { Table } from "../catalog/table.ts";

export interface OpenHandler {
  table: Table;
  /** Absent before the first read. */
  place: HandlerPlace | undefined;
}

/** PREV goes on with the keys before `below`, and NEXT with those from `above` on. */
export interface HandlerPlace {
  readonly tree: number;
  readonly below: string;
  readonly above: string;
}
