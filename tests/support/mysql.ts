/** A scratch MySQL 8.4 on loopback, with root and no password. `.ci/run` installs it. */
import { existsSync } from "node:fs";
import { homedir } from "node:os";
import { freePort } from "./mariadb.ts";
import { RawClient } from "./raw_client.ts";

const START_ATTEMPTS = 1200;

/** The folder that holds MySQL's `bin/`. */
export const MYSQL_HOME = Deno.env.get("MYSQL84_HOME") ?? `${homedir()}/.cache/mysql-8.4`;

/** Likewise for the client programs of MySQL 9. */
export const MYSQL_9_HOME = Deno.env.get("MYSQL9_HOME") ?? `${homedir()}/.cache/mysql-9`;

/** Runs a client program against loopback, and returns the output of a run that must succeed. */
export async function runMySqlProgram(
  home: string,
  program: string,
  args: readonly string[],
  input = "",
): Promise<string> {
  const child = new Deno.Command(`${home}/bin/${program}`, {
    args: ["--no-defaults", "-h127.0.0.1", ...args],
    env: { LC_ALL: "C.UTF-8" },
    stdin: "piped",
    stdout: "piped",
    stderr: "piped",
  }).spawn();
  const feeding = new Blob([input]).stream().pipeTo(child.stdin).catch(() => {});
  const { success, stdout, stderr } = await child.output();
  await feeding;
  const complaints = new TextDecoder().decode(stderr).replace(/^.*Warning.*\n/gim, "");
  if (!success || complaints !== "") throw new Error(`${program} ${args.join(" ")}: ${complaints}`);
  return new TextDecoder().decode(stdout);
}

export interface ScratchMySql extends AsyncDisposable {
  readonly port: number;
  readonly datadir: string;
  readonly pid: number;
  /** Kills it with SIGKILL, and starts it again on the same port. */
  crash(): Promise<void>;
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
  const command = new Deno.Command(program, {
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
  });
  let pid = 0;
  let kill = async (): Promise<void> => {};
  const stop = async (): Promise<void> => {
    await kill();
    Deno.removeSync(folder, { recursive: true });
  };
  const launch = async (): Promise<void> => {
    await kill();
    const child = command.spawn();
    pid = child.pid;
    let hasEnded = false;
    const ended = child.status.then(() => hasEnded = true);
    kill = async () => {
      if (!hasEnded) child.kill("SIGKILL");
      await ended;
    };
    for (let attempt = 0; attempt < START_ATTEMPTS && !hasEnded; attempt++) {
      try {
        return (await RawClient.connect(port, {})).close();
      } catch {
        await new Promise((resolve) => setTimeout(resolve, 100));
      }
    }
    throw new Error(`MySQL did not start:\n${Deno.readTextFileSync(`${folder}/errors`)}`);
  };
  await launch().catch(async (error) => {
    await stop();
    throw error;
  });
  return {
    port,
    datadir: `${folder}/data`,
    get pid() {
      return pid;
    },
    crash: launch,
    [Symbol.asyncDispose]: stop,
  };
}
