/** The open cursors of one run of a program. OPEN copies the rows, to a file if they are many. */
import type { Task } from "../../base/task.ts";
import { describeQuery, runQuery } from "../../dml/mod.ts";
import {
  ER_SP_CURSOR_ALREADY_OPEN,
  ER_SP_CURSOR_NOT_OPEN,
  ER_SP_WRONG_NO_OF_FETCH_ARGS,
} from "../../errors/programs.ts";
import { ER_SP_FETCH_NO_DATA } from "../../errors/queries.ts";
import type { Execution } from "../../execution/execution.ts";
import type { ResultColumn } from "../../execution/results.ts";
import { PlanRun } from "../../query/runtime/plan_run.ts";
import { RowBuffer } from "../../query/runtime/row_buffer.ts";
import type { CursorDeclaration } from "../compile/program.ts";
import type { Variable } from "../compile/variable.ts";
import type { Frame } from "./frame.ts";

/** A cursor is read once and in order, so little is gained by keeping more of it in memory. */
const CURSOR_MEMORY = 4 << 20;

interface OpenCursor {
  /** Owns the file, which outlives the statement and its transaction. */
  readonly owner: PlanRun;
  readonly columns: readonly ResultColumn[];
  readonly rows: ReturnType<RowBuffer["read"]>;
}

export class Cursors {
  private readonly cursors = new Map<CursorDeclaration, OpenCursor>();

  *open(execution: Execution, cursor: CursorDeclaration): Task {
    if (this.cursors.has(cursor)) throw ER_SP_CURSOR_ALREADY_OPEN();
    const owner = new PlanRun(execution);
    try {
      const buffer = new RowBuffer(owner, CURSOR_MEMORY);
      let columns = describeQuery(execution, cursor.query);
      yield* runQuery(execution, cursor.query, (row, current) => {
        // The table may have been altered while the query waited for it.
        columns = current;
        buffer.row(row);
      });
      this.cursors.set(cursor, { owner, columns, rows: buffer.read() });
    } catch (error) {
      owner.close();
      throw error;
    }
  }

  fetch(cursor: CursorDeclaration, frame: Frame, variables: readonly Variable[]): void {
    const { columns, rows } = this.get(cursor);
    if (columns.length !== variables.length) throw ER_SP_WRONG_NO_OF_FETCH_ARGS();
    if (!rows.next()) throw ER_SP_FETCH_NO_DATA();
    variables.forEach((variable, at) => frame.assign(variable, rows.row[at], columns[at].type));
  }

  close(cursor: CursorDeclaration): void {
    this.get(cursor);
    this.discard(cursor);
  }

  discard(cursor: CursorDeclaration): void {
    this.cursors.get(cursor)?.owner.close();
    this.cursors.delete(cursor);
  }

  discardAll(): void {
    for (const cursor of this.cursors.keys()) this.discard(cursor);
  }

  private get(cursor: CursorDeclaration): OpenCursor {
    const open = this.cursors.get(cursor);
    if (open === undefined) throw ER_SP_CURSOR_NOT_OPEN();
    return open;
  }
}
