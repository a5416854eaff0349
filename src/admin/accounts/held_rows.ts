/** Reads and replaces what one account holds on one database, table, column or routine. */
import {
  type ColumnGrant,
  isGrantOn,
  isGrantOnColumn,
  rowsOfAccount,
} from "../../access/grant_rows.ts";
import { type PrivilegeSet, unitePrivileges } from "../../access/privileges.ts";
import type { ObjectTarget } from "../../authorization/grant_targets.ts";
import type { AccountName } from "../../catalog/definitions.ts";
import type { Draft } from "./editing.ts";

/** One row of a part of the draft, which may be missing. */
export interface Held {
  readonly exists: boolean;
  readonly privileges: PrivilegeSet;
  /** A row that is left with no privilege goes. */
  put(privileges: PrivilegeSet): void;
}

function replacing<Row>(rows: readonly Row[], old: Row | undefined, row: Row | false): Row[] {
  return [...rows.filter((other) => other !== old), ...row === false ? [] : [row]];
}

export function heldOnDatabase(draft: Draft, { user, host }: AccountName, database: string): Held {
  const row = rowsOfAccount(draft.databases, { user, host }).find((row) =>
    row.database === database
  );
  return {
    exists: row !== undefined,
    privileges: row?.privileges ?? 0,
    put(privileges): void {
      const changed = { user, host, database, privileges };
      draft.databases = replacing(draft.databases, row, privileges !== 0 && changed);
    },
  };
}

export function columnGrantsOf(
  draft: Draft,
  holder: AccountName,
  { kind, database, name }: ObjectTarget,
): ColumnGrant[] {
  if (kind !== "TABLE") return [];
  return rowsOfAccount(draft.columns, holder).filter((row) => isGrantOnColumn(row, database, name));
}

export function heldOnColumn(
  draft: Draft,
  { user, host }: AccountName,
  { database, name }: ObjectTarget,
  column: string,
): Held {
  const row = rowsOfAccount(draft.columns, { user, host })
    .find((row) => isGrantOnColumn(row, database, name, column));
  return {
    exists: row !== undefined,
    privileges: row?.privileges ?? 0,
    put(privileges): void {
      const changed = { user, host, database, name, column: row?.column ?? column, privileges };
      draft.columns = replacing(draft.columns, row, privileges !== 0 && changed);
    },
  };
}

/** A table's row also sums up its columns', so it is put after them. */
export function heldOnObject(
  draft: Draft,
  { user, host }: AccountName,
  target: ObjectTarget,
  grantor: string,
): Held {
  const { kind, database, name } = target;
  const part = kind === "TABLE" ? "tables" : "routines";
  const row = rowsOfAccount(draft[part], { user, host })
    .find((row) => isGrantOn(row, kind, database, name));
  return {
    exists: row !== undefined,
    privileges: row?.privileges ?? 0,
    put(privileges): void {
      const onColumns = unitePrivileges(columnGrantsOf(draft, { user, host }, target));
      const changed = { user, host, kind, database, name, ...row, grantor, privileges, onColumns };
      draft[part] = replacing(draft[part], row, (privileges | onColumns) !== 0 && changed);
    },
  };
}
