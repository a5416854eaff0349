/** What a new data directory gets before any client is let in, as in the images of MySQL and MariaDB. */
import { join } from "node:path";
import { NATIVE_PASSWORD } from "../../src/access/mod.ts";
import { Connection } from "../../src/embedding/connection.ts";
import { plant } from "../../src/embedding/seed.ts";
import type { Engine } from "../../src/engine/engine.ts";
import { SqlError } from "../../src/errors/sql_error.ts";
import { CR_ENVIRONMENT_NEEDS_OTHER, CR_PASSED_OVER } from "../../src/errors/start.ts";
import { CR_CANNOT_READ } from "../../src/errors/tools.ts";
import { listFolder } from "../../src/host/files.ts";
import { quoteIdentifier, quoteString } from "../../src/sql/mod.ts";
import { attempt, CommandError } from "../cli/exit.ts";
import { messageOf } from "../cli/language.ts";
import { imageVariable, type Secret } from "./environment.ts";
import { allowWrites, ScriptRunner } from "./scripts.ts";

export interface FirstStart {
  readonly rootPassword: Secret;
  readonly expiresRoot: boolean;
  readonly folder: string | undefined;
}

function identifiedBy({ text, isHash }: Secret): string {
  if (!isHash) return `IDENTIFIED BY ${quoteString(text)}`;
  const plugin = text.startsWith("*") ? NATIVE_PASSWORD : "caching_sha2_password";
  return `IDENTIFIED WITH ${plugin} AS ${quoteString(text)}`;
}

async function runAsOwner(engine: Engine, ...statements: string[]): Promise<void> {
  await using connection = new Connection(engine.connect());
  // Each server has its own root, so a replica must not be sent this one.
  await connection.query("SET sql_mode = '', sql_log_bin = 0");
  for (const sql of statements) await connection.query(sql);
}

async function addRemoteRoot(engine: Engine, password: Secret): Promise<void> {
  const host = imageVariable("ROOT_HOST");
  if (host === undefined || host.value === "localhost") return;
  const mayBeOpen = imageVariable("ALLOW_EMPTY_PASSWORD") ??
    imageVariable("ALLOW_EMPTY_ROOT_PASSWORD");
  if (password.text === "" && mayBeOpen === undefined) {
    const other = "MYSQL_ROOT_PASSWORD | MYSQL_RANDOM_ROOT_PASSWORD | MYSQL_ALLOW_EMPTY_PASSWORD";
    throw CR_ENVIRONMENT_NEEDS_OTHER({ name: host.name, other });
  }
  const account = `root@${quoteString(host.value)}`;
  await runAsOwner(
    engine,
    `CREATE USER ${account} ${identifiedBy(password)}`,
    `GRANT ALL ON *.* TO ${account} WITH GRANT OPTION`,
    `GRANT PROXY ON ''@'' TO ${account} WITH GRANT OPTION`,
  );
}

async function addApplication(engine: Engine): Promise<void> {
  const connect = (): Connection => new Connection(engine.connect());
  const database = imageVariable("DATABASE")?.value;
  await plant({ database }, [], connect);
  const [user, password, hash] = ["USER", "PASSWORD", "PASSWORD_HASH"].map(imageVariable);
  const secret = password ?? hash;
  if (user === undefined || user.value === "root") return;
  if (secret === undefined) {
    throw CR_ENVIRONMENT_NEEDS_OTHER({ name: user.name, other: "MYSQL_PASSWORD" });
  }
  await plant({ database, user: user.value, password: secret.value }, [], connect);
  if (secret !== hash) return;
  const identification = identifiedBy({ text: hash.value, isHash: true });
  await runAsOwner(engine, `ALTER USER ${quoteIdentifier(user.value)}@'%' ${identification}`);
}

/** What a shell script may count on, whichever form of each variable was given. */
function environmentOfScripts(rootPassword: Secret): Record<string, string> {
  const values = {
    DATABASE: imageVariable("DATABASE")?.value,
    USER: imageVariable("USER")?.value,
    PASSWORD: imageVariable("PASSWORD")?.value,
    ROOT_PASSWORD: rootPassword.isHash ? undefined : rootPassword.text,
  };
  return Object.fromEntries(
    Object.entries(values).flatMap(([name, value]) =>
      value === undefined ? [] : [[`MYSQL_${name}`, value], [`MARIADB_${name}`, value]]
    ),
  );
}

async function runFolder(engine: Engine, start: FirstStart, signal: AbortSignal): Promise<void> {
  const { folder: path, rootPassword } = start;
  if (path === undefined) return;
  const names = attempt((reason) => CR_CANNOT_READ({ path, reason }), () => listFolder(path));
  await using runner = new ScriptRunner(engine, signal, environmentOfScripts(rootPassword));
  for (const name of names.filter((name) => !name.startsWith("."))) {
    await runner.runByName(join(path, name));
  }
}

export async function setUp(engine: Engine, start: FirstStart, signal: AbortSignal): Promise<void> {
  // Applications set these variables for themselves too. Outside a container, which has a folder of
  // scripts, they are thus no reason not to start.
  const complain = (error: unknown): void => {
    const cause = error instanceof CommandError ? error.cause : error;
    if (start.folder !== undefined || !(cause instanceof SqlError)) throw error;
    engine.errorLog.warning(CR_PASSED_OVER({ message: messageOf(cause) }));
  };
  using _ = allowWrites(engine);
  await addRemoteRoot(engine, start.rootPassword).catch(complain);
  await addApplication(engine).catch(complain);
  await runFolder(engine, start, signal);
  if (start.expiresRoot) {
    const hosts = engine.access.grants.accounts.filter(({ user }) => user === "root");
    const expire = ({ host }: { host: string }): string =>
      `ALTER USER root@${quoteString(host)} PASSWORD EXPIRE`;
    await runAsOwner(engine, ...hosts.map(expire));
  }
  await engine.finishSetup();
}
