/** A scratch MySQL 8.4 on loopback, with root and no password. `.ci/run` installs it. */
import { existsSync } from "node:fs";
import { homedir } from "node:os";
import { freePort } from "./mariadb.ts";
import { RawClient } from "./raw_client.ts";

const START_ATTEMPTS = 1200;

/** The folder that holds MySQL's `bin/`. */
export const MYSQL_HOME = Deno.env.get("MYSQL84_HOME") ?? `${homedir()}/.cache/mysql-8.4`;

export interface ScratchMySql extends AsyncDisposable {
  readonly port: number;
}

export async function startMySql(flags: readonly string[] = []): Promise<ScratchMySql> {
  const program = `${MYSQL_HOME}/bin/mysqld`;
  if (!existsSync(program)) throw new Error(`No ${program}: set MYSQL84_HOME, or see .ci/run`);
  // Its DDL syncs so often that files in memory save most of the time.
  const dir = existsSync("/dev/shm") ? "/dev/shm" : undefined;
  const folder = Deno.makeTempDirSync({ dir, prefix: "vaquita-mysql-" });
  const shared = [
    "--no-defaults",
    `--datadir=${folder}/data`,
    `--log-error=${folder}/errors`,
    "--innodb-redo-log-capacity=8M",
    "--innodb-doublewrite=OFF",
    ...Deno.uid() === 0 ? ["--user=root"] : [],
  ];
  await new Deno.Command(program, { args: [...shared, "--initialize-insecure"] }).output();

  const port = freePort();
  const child = new Deno.Command(program, {
    args: [
      ...shared,
      "--bind-address=127.0.0.1",
      `--port=${port}`,
      `--socket=${folder}/socket`,
      `--secure-file-priv=${folder}`,
      "--mysqlx=OFF",
      "--skip-log-bin",
      "--mysql-native-password=ON",
      // The build on conda-forge has another default than Oracle's.
      "--character-set-server=utf8mb4",
      "--collation-server=utf8mb4_0900_ai_ci",
      ...flags,
    ],
    stdin: "null",
    stdout: "null",
    stderr: "null",
  }).spawn();
  let hasEnded = false;
  const ended = child.status.then(() => hasEnded = true);
  const stop = async (): Promise<void> => {
    if (!hasEnded) child.kill("SIGKILL");
    await ended;
    Deno.removeSync(folder, { recursive: true });
  };
  for (let attempt = 0; attempt < START_ATTEMPTS && !hasEnded; attempt++) {
    try {
      (await RawClient.connect(port, {})).close();
      return { port, [Symbol.asyncDispose]: stop };
    } catch {
      await new Promise((resolve) => setTimeout(resolve, 100));
    }
  }
  const errors = Deno.readTextFileSync(`${folder}/errors`);
  await stop();
  throw new Error(`MySQL did not start:\n${errors}`);
}
