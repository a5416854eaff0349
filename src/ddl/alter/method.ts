/** ALGORITHM and LOCK: what an alteration can promise, and the words for what it cannot. */
import { ER_WRONG_USAGE } from "../../errors/general.ts";
import * as phrases from "../../errors/phrases.ts";
import {
  ER_ALTER_OPERATION_NOT_SUPPORTED,
  ER_ALTER_OPERATION_NOT_SUPPORTED_REASON,
} from "../../errors/schema.ts";
import type { Phrase, SqlError } from "../../errors/sql_error.ts";
import type { AlterTable } from "../../sql/mod.ts";
import type { TableLockMode } from "../../transaction/mod.ts";
import { isStrict } from "../../values/sql_mode.ts";
import type { DraftColumn } from "../definition/draft.ts";
import type { Alteration } from "./alteration.ts";

function refusal(asked: string, instead: string, reason?: Phrase): SqlError {
  return reason === undefined
    ? ER_ALTER_OPERATION_NOT_SUPPORTED({ asked, instead })
    : ER_ALTER_OPERATION_NOT_SUPPORTED_REASON({ asked, instead, reason });
}

export function refuseContradiction({ algorithm, lock }: AlterTable): void {
  if (algorithm === "instant" && lock !== undefined) {
    throw ER_WRONG_USAGE({ first: "ALGORITHM=INSTANT", second: "LOCK=NONE/SHARED/EXCLUSIVE" });
  }
}

/** INPLACE allows a rebuild, as it does in MySQL, and so we can always meet it. */
export function requireAlgorithm(alteration: Alteration): void {
  const { statement: { algorithm }, table, keepsRows, readsRows } = alteration;
  if (!alteration.draft.allows("ALTER in place or unlocked where MySQL copies")) {
    refuseCopy(alteration);
  }
  if (algorithm === "nocopy" && !keepsRows) throw refusal("ALGORITHM=NOCOPY", "ALGORITHM=INPLACE");
  if (algorithm !== "instant" || !readsRows) return;
  const onlyCopies = table.isTemporary || alteration.hasNewChecks ||
    alteration.order !== undefined || alteration.repartitions;
  if (onlyCopies) throw refusal("ALGORITHM=INSTANT", "ALGORITHM=COPY");
  throw refusal("ALGORITHM=INSTANT", "ALGORITHM=COPY/INPLACE", whyNotInstant(alteration));
}

/** What MySQL does only by copying, it does neither in place nor beside writers. */
function refuseCopy(alteration: Alteration): void {
  const { algorithm, lock } = alteration.statement;
  if (algorithm === "copy" || algorithm === "instant" || !countsRows(alteration)) return;
  const reason = changesType(alteration) ? phrases.TYPE_NEEDS_COPY : whyNotInstant(alteration);
  if (algorithm === "inplace") throw refusal("ALGORITHM=INPLACE", "ALGORITHM=COPY", reason);
  if (lock === "none") throw refusal("LOCK=NONE", "LOCK=SHARED", reason ?? phrases.COPY_NEEDS_LOCK);
}

function whyNotInstant(alteration: Alteration): Phrase | undefined {
  if (changesType(alteration)) return phrases.TYPE_NEEDS_REBUILD;
  if (losesPrimaryKey(alteration)) return phrases.PRIMARY_KEY_NOT_REPLACED;
  if (alteration.numbersRows) return phrases.AUTO_INCREMENT_NEEDS_LOCK;
  return alteration.newForeignKeys.length > 0 ? phrases.FOREIGN_KEY_NEEDS_CHECK : undefined;
}

/** The lock that the table needs while its rows are worked on. */
export function lockWhileWorking(alteration: Alteration): TableLockMode {
  const { lock } = alteration.statement;
  if (lock === "exclusive") return "exclusive";
  const obstacle = whyWritersWait(alteration);
  if (obstacle !== undefined && lock === "none") {
    throw refusal("LOCK=NONE", "LOCK=SHARED", obstacle);
  }
  return obstacle !== undefined || lock === "shared" ? "noWrite" : "read";
}

/** Catching up needs each old row to lead to one new row, which can be found again from it alone. */
function whyWritersWait(alteration: Alteration): Phrase | undefined {
  const { statement, order, draft, keepsRows, keepsRowKeys } = alteration;
  if (keepsRows) return undefined;
  if (alteration.numbersRows) return phrases.AUTO_INCREMENT_NEEDS_LOCK;
  if (losesPrimaryKey(alteration)) return phrases.PRIMARY_KEY_NOT_REPLACED;
  const mayDrawKeys = !keepsRowKeys && draft.columns.some(isAddedWithExpression);
  const mustCopy = statement.algorithm === "copy" || statement.ignore || order !== undefined;
  return mustCopy || mayDrawKeys || alteration.changesDiscarding
    ? phrases.COPY_NEEDS_LOCK
    : undefined;
}

/** MySQL counts the rows as affected only for the changes that it makes by ALGORITHM=COPY. */
export function countsRows(alteration: Alteration): boolean {
  const { statement, table, draft, order, hasNewChecks, newForeignKeys } = alteration;
  if (draft.followsManual) return alteration.changesRows;
  const isFilled = (column: DraftColumn): boolean => {
    const { source, definition: { type, generated } } = column;
    if (source === undefined) return isAddedWithExpression(column) || generated?.stored === true;
    const losesNull = table.columns[source].type.nullable && !type.nullable;
    return alteration.isRecomputed(column) || (losesNull && !isStrict(draft.execution.sqlMode));
  };
  return alteration.readsRows && (
    table.isTemporary || statement.algorithm === "copy" || statement.ignore ||
    order !== undefined || hasNewChecks || newForeignKeys.length > 0 ||
    alteration.repartitions || alteration.changesDiscarding || changesType(alteration) ||
    losesPrimaryKey(alteration) ||
    draft.columns.some(isFilled)
  );
}

function isAddedWithExpression({ source, definition }: DraftColumn): boolean {
  return source === undefined && definition.default?.kind === "expression";
}

function changesType(alteration: Alteration): boolean {
  return !alteration.draft.columns.every((column) => alteration.keepsValuesOf(column));
}

function losesPrimaryKey({ table, shape }: Alteration): boolean {
  return table.primaryKey !== undefined && shape.primaryKey === undefined;
}
