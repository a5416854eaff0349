/** Runs the scripts of `--init-file` and `--init-dir`, on a server that nobody else can reach. */
import { join } from "node:path";
import type { Engine } from "../../src/engine/engine.ts";
import { SqlError } from "../../src/errors/sql_error.ts";
import { CR_NO_SCRIPT, CR_RUNNING_SCRIPT, CR_SCRIPT_FAILED } from "../../src/errors/start.ts";
import { reasonOf } from "../cli/exit.ts";
import { messageOf } from "../cli/language.ts";
import { InnerServer } from "../client/inner_server.ts";
import { Output } from "../client/output.ts";
import { Interpreter } from "../sql/interpreter.ts";
import { readShellOptions } from "../sql/options.ts";
import { Shell } from "../sql/shell.ts";
import { writeToStandardError } from "./error_log_file.ts";

const SQL_NAME = /\.sql(\.(gz|zst|xz|bz2|zip))?$/i;
const EXECUTABLE = 0o111;
const CLIENTS = { mysql: "sql", mariadb: "sql", mysqladmin: "admin", mysqlimport: "import" };

/** As in the images, a script that is not executable is read by a shell that has this function. */
const SOURCING = `set -eo pipefail
docker_process_sql() {
  [ "$1" != --dont-use-mysql-root-password ] || shift
  MYSQL_PWD=$MYSQL_ROOT_PASSWORD mysql -u root \${MYSQL_DATABASE:+--database="$MYSQL_DATABASE"} "$@"
}
. "$0"`;

function ownCommand(): string[] {
  if (Deno.build.standalone) return [Deno.execPath()];
  const isBundle = !Deno.mainModule.endsWith(".ts");
  const flags = isBundle ? ["--no-config", "--no-lock"] : [];
  return [Deno.execPath(), "run", "-A", ...flags, Deno.mainModule];
}

function quoteForShell(word: string): string {
  return `'${word.replaceAll("'", "'\\''")}'`;
}

/** Lifts `super_read_only` for a while, as a replica is set up like any other server. */
export function allowWrites({ variables }: Engine): Disposable {
  const wasLocked = variables.get("super_read_only") === 1;
  variables.set("super_read_only", 0);
  return {
    [Symbol.dispose](): void {
      if (wasLocked) variables.set("super_read_only", 1);
    },
  };
}

export class ScriptRunner implements AsyncDisposable {
  private readonly inner: InnerServer;
  /** For shell scripts: a private folder with a socket, and clients that go to it. */
  private folder: string | undefined;
  private readonly stop = (): void => void this.inner.server.close();

  constructor(
    private readonly engine: Engine,
    private readonly signal: AbortSignal,
    private readonly environment: Record<string, string> = {},
  ) {
    this.inner = new InnerServer(engine, "");
    signal.addEventListener("abort", this.stop);
  }

  async runByName(path: string): Promise<void> {
    if (path.endsWith(".sh")) await this.run(path, () => this.throughShell(path));
    else if (SQL_NAME.test(path)) await this.runSql(path);
    else this.engine.errorLog.warning(CR_NO_SCRIPT({ path }));
  }

  runSql(path: string): Promise<void> {
    return this.run(path, () => this.throughClient(path));
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.signal.removeEventListener("abort", this.stop);
    await this.inner.server.close();
    if (this.folder === undefined) return;
    this.engine.variables.publish("socket", "");
    Deno.removeSync(this.folder, { recursive: true });
  }

  private async run(path: string, work: () => Promise<void>): Promise<void> {
    this.engine.errorLog.system(CR_RUNNING_SCRIPT({ path }));
    try {
      this.signal.throwIfAborted();
      using _ = allowWrites(this.engine);
      await work();
    } catch (error) {
      const reason = error instanceof SqlError ? messageOf(error) : reasonOf(error);
      throw CR_SCRIPT_FAILED({ path, reason: this.signal.reason ?? reason });
    }
  }

  private async throughClient(path: string): Promise<void> {
    const given = readShellOptions(["--no-defaults", "--batch"]);
    const options = { ...given, database: this.environment.MYSQL_DATABASE };
    using output = Output.standardError();
    await using shell = await Shell.open(this.inner, options, output);
    await new Interpreter(shell).runFile(path);
    if (shell.firstFailure !== undefined) throw new Error(shell.firstFailure);
  }

  private async throughShell(path: string): Promise<void> {
    const folder = this.folder ?? await this.openToShells();
    const isExecutable = ((Deno.statSync(path).mode ?? 0) & EXECUTABLE) !== 0;
    const child = new Deno.Command("bash", {
      args: ["-c", isExecutable ? '"$0"' : SOURCING, path],
      env: {
        ...this.environment,
        PATH: `${folder}:${Deno.env.get("PATH") ?? "/usr/bin:/bin"}`,
        MYSQL_HOST: "localhost",
        MYSQL_UNIX_PORT: join(folder, "socket"),
      },
      stdin: "null",
      stdout: "piped",
      signal: this.signal,
    }).spawn();
    // Our standard output is for the line that says that we are ready.
    // A program that the script leaves running may hold the pipe open, so its end is not awaited.
    child.stdout.pipeThrough(new TextDecoderStream()).pipeTo(
      new WritableStream({ write: writeToStandardError }),
    ).catch(() => {});
    const { success, code } = await child.status;
    if (!success) throw new Error(`exit ${code}`);
  }

  private async openToShells(): Promise<string> {
    const folder = this.folder = Deno.makeTempDirSync({ prefix: "vaquita-" });
    for (const [name, subcommand] of Object.entries(CLIENTS)) {
      const command = [...ownCommand(), subcommand, "--no-defaults"].map(quoteForShell).join(" ");
      Deno.writeTextFileSync(join(folder, name), `#!/bin/sh\nexec ${command} "$@"\n`, {
        mode: 0o700,
      });
    }
    await this.inner.server.listenOnSocket(join(folder, "socket"));
    return folder;
  }
}
