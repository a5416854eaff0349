/** Most views of `sys` come twice: for people, and as `x$…` with bare figures and whole texts. */
import { picoTime } from "../../functions/diagnostics.ts";
import { shortStatement } from "../../functions/sys.ts";
import { nullable } from "../../values/types.ts";
import type { Column, Listings } from "../information_schema/listing.ts";
import { CASE_BLIND_TEXT, varchar } from "../information_schema/types.ts";
import { type Reader, timer } from "../performance_schema/columns.ts";

export interface Style {
  /** From milliseconds. */
  latency<Entry>(read: Reader<Entry, number | undefined>): Column<Entry>;
  statement<Entry>(read: Reader<Entry, string | null | undefined>): Column<Entry>;
}

const BARE: Style = { latency: timer, statement: (read) => [nullable(CASE_BLIND_TEXT), read] };

const READABLE: Style = {
  latency: (read) => [nullable(varchar(11)), (entry) => {
    const milliseconds = read(entry);
    return milliseconds === undefined ? null : picoTime(milliseconds * 1e9);
  }],
  statement: (read) =>
    BARE.statement((entry) => {
      const sql = read(entry);
      return sql && shortStatement(sql);
    }),
};

export function inBothStyles(listingsIn: (style: Style) => Listings): Listings {
  const bare = Object.entries(listingsIn(BARE)).map(([name, listing]) => [`x$${name}`, listing]);
  return { ...listingsIn(READABLE), ...Object.fromEntries(bare) };
}

/** The greatest first. Later keys break ties. */
export function ranked<Entry>(entries: Iterable<Entry>, ...keys: Reader<Entry>[]): Entry[] {
  return [...entries].sort((left, right) =>
    keys.reduce((order, key) => order || key(right) - key(left), 0)
  );
}
