/**
 * Does for the npm package's `start` what a program does with an open database. Each line of
 * standard input is a request in JSON, and each gets a line on standard output.
 *
 * @module
 */
import process from "node:process";
import { createInterface } from "node:readline";
import { Database } from "../../src/embedding/database.ts";
import type { Seed } from "../../src/embedding/options.ts";
import { plant, scriptsOf } from "../../src/embedding/seed.ts";
import type { Engine } from "../../src/engine/engine.ts";
import { SqlError } from "../../src/errors/sql_error.ts";

/** `target` is the port of a fork, or absent for the server itself. */
type Request =
  & { readonly id: number; readonly target?: number }
  & (
    | { readonly method: "seed"; readonly argument: Seed }
    | { readonly method: "setClock"; readonly argument?: number }
    | { readonly method: "save"; readonly argument: string }
    | { readonly method: "fork" | "close" }
  );

export class RemoteControl implements AsyncDisposable {
  private readonly forks = new Map<number, Database>();
  private first: Database | undefined;

  constructor(private readonly engine: Engine) {}

  /** Resolves when standard input has closed. */
  async obey(): Promise<void> {
    for await (const line of createInterface({ input: process.stdin })) {
      const request: Request = JSON.parse(line);
      const reply = await this.answer(request).then((result) => ({ result }), describe);
      console.log(JSON.stringify({ id: request.id, ...reply }));
    }
  }

  private async answer(request: Request): Promise<number | void> {
    const { target } = request;
    const database = target === undefined
      ? this.first ??= new Database(this.engine, null)
      : this.forks.get(target);
    if (database === undefined) throw new Error("Cannot use a fork that has stopped");
    switch (request.method) {
      case "seed":
        if (!this.engine.isNew && !this.engine.store.disk.isVolatile) return;
        return await plant(request.argument, scriptsOf(request.argument), () => database.connect());
      case "setClock":
        return database.setClock(request.argument);
      case "save":
        return await database.save(request.argument);
      case "fork": {
        const fork = await database.fork();
        const { port } = fork.listen();
        this.forks.set(port, fork);
        return port;
      }
      case "close":
        this.forks.delete(target ?? 0);
        return await database.close();
    }
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await Promise.all([...this.forks.values()].map((fork) => fork.close()));
  }
}

function describe(error: Error): object {
  const codes = error instanceof SqlError ? { errno: error.errno, sqlState: error.sqlState } : {};
  return { error: { message: error.message, ...codes } };
}
