/** The columns that a statement announces when it is prepared. C programs bind by them. */
import { authorize } from "../admin/accounts/mod.ts";
import { maintenanceColumns } from "../admin/maintenance/mod.ts";
import { describeStatement, unknownInputs } from "../dml/mod.ts";
import type { StatementHandler } from "../execution/handler.ts";
import { ResultCollector, type ResultColumn } from "../execution/results.ts";
import { SHOW_STATEMENTS } from "../introspection/show/mod.ts";
import type { Session } from "../session/session.ts";
import type { Statement } from "../sql/mod.ts";
import { createContext } from "./run.ts";

/** Ends a statement as its result begins. */
class HeadingReached extends Error {
  constructor(readonly columns: readonly ResultColumn[]) {
    super();
  }
}

class HeadingSink extends ResultCollector {
  override beginRows(columns: readonly ResultColumn[]): never {
    throw new HeadingReached(columns);
  }
}

export function announceColumns(
  session: Session,
  statement: Statement,
  placeholderCount: number,
): readonly ResultColumn[] {
  if (statement.kind === "maintainTables") return maintenanceColumns(statement);
  const context = createContext(session, unknownInputs(placeholderCount), new HeadingSink());
  const show = SHOW_STATEMENTS[statement.kind] as StatementHandler<Statement> | undefined;
  if (show === undefined) return describeStatement(context, statement, placeholderCount);

  // Until it has named its columns a SHOW neither waits nor changes anything, so it is begun.
  authorize(session, statement);
  const unlimited = statement.kind === "showWarnings"
    ? { ...statement, limit: undefined }
    : statement;
  try {
    const work = show.run(context, unlimited);
    if (!("hasRows" in work)) work.next();
  } catch (error) {
    if (error instanceof HeadingReached) return error.columns;
    throw error;
  }
  return [];
}
