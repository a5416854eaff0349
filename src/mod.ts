/**
 * Vaquita inside a program, on Deno, Node or Bun. docs/embedding.md is the guide.
 *
 * ```ts
 * await using db = await open();
 * await db.exec("CREATE TABLE pets (id SERIAL, name TEXT)");
 * await db.query("INSERT INTO pets (name) VALUES (?)", ["Rex"]);
 * const { rows } = await db.query<{ name: string }>("SELECT name FROM pets");
 * ```
 *
 * @module
 */
export type { Connection, Queryable } from "./embedding/connection.ts";
export {
  type Database,
  type DriverOptions,
  type Listener,
  type ListenOptions,
  open,
} from "./embedding/database.ts";
export { type FunctionModule, types } from "./embedding/functions.ts";
export type { Clock, OpenOptions, Seed } from "./embedding/options.ts";
export type { Parameter } from "./embedding/parameters.ts";
export type { Column, Result, Row } from "./embedding/results.ts";
export { SqlError } from "./errors/sql_error.ts";
export type { FunctionDefinition } from "./functions/definition.ts";
