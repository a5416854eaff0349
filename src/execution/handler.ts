/** How each kind of statement is declared. `engine/handlers.ts` has the table of them. */
import type { Task } from "../base/task.ts";
import type { Statement } from "../sql/mod.ts";
import type { Execution } from "./execution.ts";
import type { Outcome, ResultColumn } from "./results.ts";

export interface StatementHandler<Kind extends Statement> {
  /** Whether the open transaction is committed before the statement, and its own after it. */
  readonly commits?: boolean | ((statement: Kind) => boolean);
  /** Whether the previous statement's warnings stay, as they do for SHOW WARNINGS. */
  readonly keepsDiagnostics?: boolean;
  run(execution: Execution, statement: Kind): Outcome | Task<Outcome>;
  /** Checks a statement that is being prepared, and gives the columns of its result. */
  describe?(
    execution: Execution,
    statement: Kind,
  ): readonly ResultColumn[] | Task<readonly ResultColumn[]>;
}
