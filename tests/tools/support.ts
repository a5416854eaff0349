// Runs the client programs against a server of the test's own, with a home of their own.
import { assertEquals } from "@std/assert";
import { join } from "node:path";
import { runVaquita, startServer, temporaryFolder } from "../support/server.ts";

const { denoDir } = JSON.parse(
  new TextDecoder().decode(
    new Deno.Command(Deno.execPath(), { args: ["info", "--json"], cwd: "/" }).outputSync().stdout,
  ),
);

export class Workplace implements Disposable {
  private readonly folder = temporaryFolder();

  /** `connection` holds the arguments that lead to the server or the data directory. */
  constructor(public connection: string[] = []) {}

  path(name: string): string {
    return join(this.folder.path, name);
  }

  write(name: string, content: string | Uint8Array): string {
    Deno.writeFileSync(
      this.path(name),
      typeof content === "string" ? new TextEncoder().encode(content) : content,
    );
    return name;
  }

  read(name: string): string {
    return Deno.readTextFileSync(this.path(name));
  }

  run([command, ...args]: string[], input: string | Uint8Array = "", env = {}) {
    return runVaquita([command, ...this.connection, ...args], {
      input,
      cwd: this.folder.path,
      clearEnv: true,
      env: { HOME: this.folder.path, DENO_DIR: denoDir, NO_COLOR: "1", ...env },
    });
  }

  /** Returns the output of a run that must succeed without a word on standard error. */
  async succeed(args: string[], input: string | Uint8Array = ""): Promise<string> {
    const { code, stdout, stderr } = await this.run(args, input);
    assertEquals([code, stderr], [0, ""]);
    return stdout;
  }

  [Symbol.dispose](): void {
    this.folder[Symbol.dispose]();
  }
}

export function portArguments(port: number): string[] {
  return ["--host=127.0.0.1", `--port=${port}`];
}

/** A server in memory, on which `setup` has been run in the database `test`. */
export async function startTools(setup = "") {
  const server = await startServer();
  const sql = await server.connect({
    multipleStatements: true,
    dateStrings: true,
    rowsAsArray: true,
  });
  if (setup !== "") await sql.query(setup);
  const place = new Workplace(portArguments(server.port));
  return Object.assign(place, {
    server,
    rows: async (query: string) => (await sql.query(query))[0],
    async [Symbol.asyncDispose]() {
      place[Symbol.dispose]();
      await server[Symbol.asyncDispose]();
    },
  });
}

/** Runs a tool in this process, which is quicker where there are many cases. */
export async function runHere(tools, run, args: string[]) {
  const { error } = console;
  let stderr = "";
  console.error = (line) => stderr += `${line}\n`;
  const code = await run([...tools.connection, "--no-defaults", "-s", ...args])
    .finally(() => console.error = error);
  return { code, stderr };
}

/** Gives the rows of the table that the file is named after, or the messages if it is refused. */
export async function importHere(tools, name: string, content, ...flags: string[]) {
  const { run } = await import("../../utils/import/mod.ts");
  const path = tools.path(tools.write(name, content));
  const { code, stderr } = await runHere(tools, run, [...flags, "test", path]);
  return code === 0 ? await tools.rows(`SELECT * FROM ${name.split(".")[0]}`) : stderr;
}

export function fixture(name: string): string {
  return Deno.readTextFileSync(new URL(`fixtures/${name}`, import.meta.url));
}

/** Every row of every table and view, with each value as its exact bytes. */
export async function contentsOf(connection, database: string) {
  const query = async (sql: string) =>
    (await connection.query({
      sql,
      rowsAsArray: true,
      typeCast: (field) => field.buffer()?.toString("latin1") ?? null,
    }))[0];
  await connection.query("SET time_zone = '+00:00'");
  await connection.query("USE ??", [database]);
  const contents = new Map();
  const [tables] = await connection.query({ sql: "SHOW TABLES", rowsAsArray: true });
  for (const [table] of tables) {
    const [columns] = await connection.query({ sql: "SHOW COLUMNS FROM ??", rowsAsArray: true }, [
      table,
    ]);
    const items = columns.map(([name, type], index) => {
      const quoted = connection.escapeId(name, true);
      return `${quoted}${type === "float" ? " + 0e0" : ""} AS c${index}`;
    });
    const rows = await query(`SELECT ${items} FROM ${connection.escapeId(table, true)}`);
    contents.set(table, rows.map((row) => JSON.stringify(row)).sort());
  }
  return new Map([...contents].sort(([left], [right]) => left < right ? -1 : 1));
}
