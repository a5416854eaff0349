/** The columns that a SHOW or EXPLAIN announces when it is prepared. C programs bind by them. */
import { authorize } from "../../authorization/authorize.ts";
import type { Task } from "../../base/task.ts";
import type { Execution } from "../../execution/execution.ts";
import type { StatementHandler } from "../../execution/handler.ts";
import { ResultCollector, type ResultColumn } from "../../execution/results.ts";
import type { Statement } from "../../sql/mod.ts";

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

/** Until it has named its columns such a statement changes nothing, so it is begun. */
export function showing<Kind extends Statement>(
  run: StatementHandler<Kind>["run"],
): StatementHandler<Kind> {
  function* describe(execution: Execution, statement: Kind): Task<readonly ResultColumn[]> {
    authorize(execution, statement);
    try {
      // The placeholders of a LIMIT have no values yet.
      const work = run(execution.child({ sink: new HeadingSink() }), {
        ...statement,
        limit: undefined,
      });
      if (!("hasRows" in work)) yield* work;
    } catch (error) {
      if (error instanceof HeadingReached) return error.columns;
      throw error;
    }
    return [];
  }
  return { run, describe };
}
