/** A scratch MariaDB from Debian's `mariadb-server`, on loopback, with root and no password. */
import mysql from "mysql2/promise";

const START_ATTEMPTS = 300;

export interface ScratchMariaDb extends AsyncDisposable {
  readonly port: number;
}

export function freePort(): number {
  using listener = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  return listener.addr.port;
}

export async function startMariaDb(flags: readonly string[] = []): Promise<ScratchMariaDb> {
  const folder = Deno.makeTempDirSync({ prefix: "vaquita-mariadb-" });
  const env = { PATH: `${Deno.env.get("PATH")}:/usr/sbin` };
  const shared = [
    "--no-defaults",
    `--datadir=${folder}/data`,
    ...Deno.uid() === 0 ? ["--user=root"] : [],
  ];
  const installed = await new Deno.Command("mariadb-install-db", {
    args: [...shared, "--auth-root-authentication-method=normal", "--skip-test-db"],
    env,
  }).output();
  if (!installed.success) throw new Error(new TextDecoder().decode(installed.stderr));

  const port = freePort();
  const child = new Deno.Command("mariadbd", {
    args: [
      ...shared,
      "--bind-address=127.0.0.1",
      `--port=${port}`,
      `--socket=${folder}/socket`,
      `--log-error=${folder}/errors`,
      "--character-set-server=utf8mb4",
      ...flags,
    ],
    env,
    stdin: "null",
    stdout: "null",
    stderr: "null",
  }).spawn();
  const stop = async (): Promise<void> => {
    await child[Symbol.asyncDispose]();
    Deno.removeSync(folder, { recursive: true });
  };
  for (let attempt = 0; attempt < START_ATTEMPTS; attempt++) {
    try {
      await (await mysql.createConnection({ host: "127.0.0.1", port, user: "root" })).end();
      return { port, [Symbol.asyncDispose]: stop };
    } catch {
      await new Promise((resolve) => setTimeout(resolve, 100));
    }
  }
  const errors = Deno.readTextFileSync(`${folder}/errors`);
  await stop();
  throw new Error(`MariaDB did not start:\n${errors}`);
}
