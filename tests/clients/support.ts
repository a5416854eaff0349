/**
 * Runs other people's programs against a server of ours.
 *
 * Each test gets a fresh server with the empty database `app`, which the account `app` owns. The
 * program finds it in DB_HOST, DB_PORT, DB_USER, DB_PASSWORD and DB_NAME, checks what it reads back
 * itself, and says so with its exit status.
 *
 * To tell a fault of ours from a mistake in a test, CLIENTS_SERVER=mariadb runs the same programs
 * against a scratch MariaDB. CLIENTS_LOG=FILE keeps the statements that our server was sent.
 *
 * @module
 */
import type mysql from "mysql2/promise";
import { fileURLToPath } from "node:url";
import { startMariaDb } from "../support/mariadb.ts";
import { connectTo, spawnServer, temporaryFolder } from "../support/server.ts";

/** Debian's modules are installed for this one, whatever else is first on the PATH. */
export const PYTHON = "/usr/bin/python3";

const PROGRAM_TIME_LIMIT = 180_000;
const ACCOUNT = { user: "app", password: "app-secret", database: "app" };

export interface Database extends AsyncDisposable {
  readonly port: number;
  readonly user: string;
  readonly password: string;
  readonly database: string;
  /** DB_HOST and the rest. */
  readonly environment: Record<string, string>;
  /** Runs a statement as root in `app`, and gives its rows as arrays. */
  rows(sql: string): Promise<unknown[][]>;
  /** As `run` below, with `environment` added. */
  run(
    program: string,
    args: readonly string[],
    options?: RunOptions,
  ): Promise<string>;
}

export interface RunOptions {
  readonly cwd?: string;
  readonly env?: Record<string, string>;
  readonly input?: string;
}

/** Use it with `await using`. `flags` go to `vaquita serve`. */
export async function startDatabase(flags: readonly string[] = []): Promise<Database> {
  await using cleanup = new AsyncDisposableStack();
  const log = Deno.env.get("CLIENTS_LOG");
  const { path } = cleanup.use(temporaryFolder());
  const allFlags = [`--datadir=${path}/data`, ...log ? [`--log=${log}`] : [], ...flags];
  const isWitness = Deno.env.get("CLIENTS_SERVER") === "mariadb";
  const { port } = cleanup.use(isWitness ? await startMariaDb() : await spawnServer(allFlags));
  const root = await connectTo(port, {
    database: undefined,
    rowsAsArray: true,
  });
  cleanup.defer(() => root.destroy());
  await createAccount(root);

  const environment = {
    DB_HOST: "127.0.0.1",
    DB_PORT: String(port),
    DB_USER: ACCOUNT.user,
    DB_PASSWORD: ACCOUNT.password,
    DB_NAME: ACCOUNT.database,
  };
  const owned = cleanup.move();
  return {
    port,
    ...ACCOUNT,
    environment,
    rows: async (sql) => (await root.query(sql))[0] as unknown[][],
    run: (program, args, options) =>
      run(program, args, {
        ...options,
        env: { ...environment, ...options?.env },
      }),
    [Symbol.asyncDispose]: () => owned.disposeAsync(),
  };
}

async function createAccount(root: mysql.Connection): Promise<void> {
  const { user, password, database } = ACCOUNT;
  await root.query(`CREATE DATABASE ${database}`);
  await root.query(`CREATE USER ${user}@localhost IDENTIFIED BY '${password}'`);
  await root.query(`GRANT ALL ON ${database}.* TO ${user}@localhost`);
  await root.query(`USE ${database}`);
}

/** Gives what the program printed, or throws with all its output if it fails. */
export async function run(
  program: string,
  args: readonly string[],
  { cwd, env, input = "" }: RunOptions = {},
): Promise<string> {
  const child = new Deno.Command(program, {
    args: [...args],
    cwd,
    env: { NO_COLOR: "1", PYTHONDONTWRITEBYTECODE: "1", ...env },
    stdin: "piped",
    stdout: "piped",
    stderr: "piped",
  }).spawn();
  const timer = setTimeout(() => child.kill("SIGKILL"), PROGRAM_TIME_LIMIT);
  const feeding = new Blob([input]).stream().pipeTo(child.stdin).catch(
    () => {},
  );
  const { code, stdout, stderr } = await child.output();
  clearTimeout(timer);
  await feeding;
  const [printed, complaints] = [stdout, stderr].map((bytes) => new TextDecoder().decode(bytes));
  if (code === 0) return printed;
  throw new Error(
    `${program} ${args.join(" ")} ended with ${code}\n${printed}${complaints}`,
  );
}

/** The path of a file, given relative to tests/clients. */
export function pathOf(file: string): string {
  return fileURLToPath(new URL(file, import.meta.url));
}
