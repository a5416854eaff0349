/** A session for a program, whose calls may overlap: each waits for those before it. */
import type { Connection as EngineConnection } from "../engine/connection.ts";
import { SqlError } from "../errors/sql_error.ts";
import { ResultCollector } from "../execution/results.ts";
import { builtIn } from "../host/built_ins.ts";
import { ScriptSplitter } from "../sql/mod.ts";
import { type Parameter, toInputs } from "./parameters.ts";
import { type Result, type Row, toResult } from "./results.ts";

type Work<Outcome> = (transaction: Queryable) => Outcome | Promise<Outcome>;

export interface Queryable {
  /** Runs one statement. `Shape` is the caller's word on the rows, and is not checked. */
  query<Shape = Row>(sql: string, parameters?: readonly Parameter[]): Promise<Result<Shape>>;
  /** Runs a script, such as a dump, up to its first error. Gives every result. */
  exec(script: string): Promise<Result[]>;
  /** Commits if `work` returns, and rolls back if it throws. Inside another, it is a savepoint. */
  transaction<Outcome>(work: Work<Outcome>): Promise<Outcome>;
}

/** The transactions whose work the running code is a part of, outermost first. */
const enclosing = new (builtIn("async_hooks").AsyncLocalStorage)<readonly Scope[]>();

/** The calls of a connection, or of a transaction, which is one call of the scope around it. */
class Scope implements Queryable {
  #isOpen = true;
  #last: Promise<unknown> = Promise.resolve();
  readonly #connection: EngineConnection;
  readonly #depth: number;

  constructor(connection: EngineConnection, depth: number) {
    this.#connection = connection;
    this.#depth = depth;
  }

  query<Shape = Row>(sql: string, parameters: readonly Parameter[] = []): Promise<Result<Shape>> {
    return this.#inTurn(async () => (await run<Shape>(this.#connection, sql, parameters))[0]);
  }

  exec(script: string): Promise<Result[]> {
    return this.#inTurn(() => runScript(this.#connection, script));
  }

  transaction<Outcome>(work: Work<Outcome>): Promise<Outcome> {
    return this.#inTurn(async (depth: number) => {
      const savepoint = `SAVEPOINT \`nested transaction ${depth}\``;
      const [begin, commit, rollBack] = depth === 0
        ? ["BEGIN", "COMMIT", "ROLLBACK"]
        : [savepoint, `RELEASE ${savepoint}`, `ROLLBACK TO ${savepoint}`];
      const inner = new Scope(this.#connection, depth + 1);
      await run(this.#connection, begin);
      try {
        const outcome = await enclosing.run([...enclosing.getStore() ?? [], inner], work, inner);
        await inner.end();
        await run(this.#connection, commit);
        return outcome;
      } catch (error) {
        await inner.end();
        // A deadlock has already taken the savepoint with it, and is the error worth knowing.
        await run(this.#connection, rollBack).catch(() => {});
        throw error;
      }
    });
  }

  /** Takes no more calls, and waits for those that were made. */
  protected async end(): Promise<void> {
    if (this.#innermost() !== this) throw new Error("Cannot close from inside a transaction");
    this.#isOpen = false;
    await this.#last;
  }

  /** A call from a transaction's own work joins it, since waiting for it would never end. */
  #innermost(): Scope {
    const isInside = (scope: Scope): boolean =>
      scope.#isOpen && scope.#connection === this.#connection && scope.#depth > this.#depth;
    return enclosing.getStore()?.findLast(isInside) ?? this;
  }

  async #inTurn<Outcome>(action: (depth: number) => Promise<Outcome>): Promise<Outcome> {
    const scope = this.#innermost();
    if (!scope.#isOpen) {
      throw new Error(
        `Cannot use a ${this.#depth === 0 ? "connection" : "transaction"} that has ended`,
      );
    }
    const turn = scope.#last.then(() => action(scope.#depth));
    scope.#last = turn.catch(() => {});
    try {
      return await turn;
    } catch (error) {
      if (error instanceof SqlError) {
        error.message = this.#connection.session.settings.language.messageOf(error);
        // The engine's errors are made without a stack, but a program wants to see its own call.
        Error.captureStackTrace(error);
      }
      throw error;
    }
  }
}

/** Has its own current database, variables, temporary tables and transaction. */
export class Connection extends Scope implements AsyncDisposable {
  readonly #connection: EngineConnection;
  readonly #onClose: (() => void) | undefined;

  constructor(connection: EngineConnection, onClose?: () => void) {
    super(connection, 0);
    this.#connection = connection;
    this.#onClose = onClose;
  }

  /** Waits for the calls that were made, and rolls back what they left open. */
  async close(): Promise<void> {
    await this.end();
    await this.#connection.close();
    this.#onClose?.();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }
}

async function runScript(connection: EngineConnection, script: string): Promise<Result[]> {
  const splitter = new ScriptSplitter(connection.session.settings.sqlMode);
  splitter.push(script);
  splitter.end();
  const results: Result[] = [];
  for (let next = splitter.take(); next !== undefined; next = splitter.take()) {
    results.push(...await run<Row>(connection, next.sql));
    splitter.sqlMode = connection.session.settings.sqlMode;
  }
  return results;
}

/** Without `parameters`, the text may hold several statements. */
async function run<Shape>(
  connection: EngineConnection,
  sql: string,
  parameters?: readonly Parameter[],
): Promise<Result<Shape>[]> {
  const { settings, diagnostics } = connection.session;
  const collector = new ResultCollector();
  if (parameters === undefined || parameters.length === 0) {
    await connection.query(sql, collector, parameters === undefined);
  } else {
    const prepared = await connection.prepare(sql);
    const inputs = toInputs(parameters, prepared.placeholderCount, settings);
    await connection.execute(prepared, inputs, collector);
  }
  return collector.results.map((result) => toResult(result, diagnostics.ownCount));
}
