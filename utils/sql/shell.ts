/** The shell's connection and settings: runs a statement and prints what comes of it. */
import type { Client, Target } from "../../src/client/client.ts";
import type { Column, Outcome } from "../../src/client/reply.ts";
import type { SqlError } from "../../src/errors/sql_error.ts";
import { CR_CANNOT_READ } from "../../src/errors/tools.ts";
import { findCharset, type IsPair } from "../../src/values/text/mod.ts";
import { reasonOf } from "../cli/exit.ts";
import { clientCharsetOf, mayChangeCharset } from "../client/client_charset.ts";
import { parseInteger } from "../cli/options.ts";
import { errorLine } from "../client/messages.ts";
import { Output } from "../client/output.ts";
import type { ShellOptions } from "./options.ts";
import { createPrinter, type Printer } from "./printers.ts";

const RULE = "-".repeat(14);
const MAY_CHANGE_DATABASE = /^(USE|DROP\s+(DATABASE|SCHEMA))\b/i;
const CHANGES_NAMES = /^(USE|CREATE|ALTER|DROP|RENAME)\b/i;
const LOCAL_FILE = /^LOAD\s[^'"]*\bLOCAL\s+INFILE\s*(['"])((?:\\.|[^\\])*?)\1/is;

export class Shell implements AsyncDisposable {
  database: string | undefined;
  delimiter: string;
  prompt: string;
  showsWarnings: boolean;
  /** The line of the first error. */
  firstFailure: string | undefined;
  /** Set by `quit`, and by an error in a script. */
  isEnding = false;
  /** Set by Ctrl-C, which also ends the files that are being sourced. */
  isCancelled = false;
  /** Counts the statements after which the names to complete may be others. */
  schemaChanges = 0;
  /** Of the set in which the server reads statements. */
  isPair: IsPair | undefined;

  private constructor(
    readonly target: Target,
    public client: Client,
    readonly options: ShellOptions,
    readonly output: Output,
  ) {
    this.database = options.database;
    this.delimiter = options.delimiter || ";";
    this.prompt = options.prompt;
    this.showsWarnings = options["show-warnings"];
    this.tee(options.tee);
  }

  static async open(target: Target, options: ShellOptions, output: Output): Promise<Shell> {
    const client = await connect(target, options, options.database);
    const shell = new Shell(target, client, options, output);
    await shell.learnFirstCharset();
    return shell;
  }

  async reconnect(database: string | undefined = this.database): Promise<void> {
    const client = await connect(this.target, this.options, database);
    await this.client[Symbol.asyncDispose]();
    this.client = client;
    await this.learnFirstCharset();
    this.database = database;
    this.schemaChanges++;
    this.say(`Connection id:    ${client.id}\nCurrent database: ${database ?? "*** NONE ***"}\n`);
  }

  async use(database: string): Promise<void> {
    if (this.client.isClosed && this.options.isInteractive) return this.reconnect(database);
    await this.client.use(database);
    this.database = database;
    this.schemaChanges++;
    this.say("Database changed");
  }

  async execute(sql: string, isVertical = false): Promise<void> {
    const { options, output } = this;
    // A script must not go on without its transaction and its variables. A person has been told.
    if (this.client.isClosed && options.isInteractive) await this.reconnect();
    if (options.verbose) output.line(`${RULE}\n${sql}\n${RULE}\n`);
    const { warnings } = await this.runAndPrint(sql, isVertical);
    if (warnings > 0 && this.showsWarnings) {
      for (const [level, code, message] of await this.client.texts("SHOW WARNINGS")) {
        output.line(`${level} (Code ${code}): ${message}`);
      }
    }
    output.flush();
    if (mayChangeCharset(sql)) await this.learnCharset();
    if (CHANGES_NAMES.test(sql)) this.schemaChanges++;
    if (MAY_CHANGE_DATABASE.test(sql)) {
      this.database = (await this.client.firstColumn("SELECT DATABASE()"))[0] || undefined;
    }
  }

  /** Stops the running statement, and keeps the connection. */
  async cancel(): Promise<void> {
    this.isCancelled = true;
    await using other = await this.target.connect();
    await other.run(`KILL QUERY ${this.client.id}`);
  }

  /** Something that only a person needs to hear. */
  say(text: string): void {
    if (!this.options.isInteractive || this.options.silent) return;
    this.output.line(text);
    this.output.flush();
  }

  report(error: SqlError, line?: number, file?: string): void {
    const { isInteractive, force } = this.options;
    const text = errorLine(error, isInteractive && file === undefined ? undefined : line, file);
    this.output.flush();
    console.error(text);
    this.output.copy?.line(text);
    this.output.copy?.flush();
    this.firstFailure ??= text;
    if (!isInteractive && (!force || this.client.isClosed)) this.isEnding = true;
  }

  tee(path: string | undefined): void {
    this.output.flush();
    this.output.copy?.[Symbol.dispose]();
    this.output.copy = undefined;
    if (path !== undefined) this.output.copy = Output.toFile(path, { append: true });
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.client[Symbol.asyncDispose]();
    this.tee(undefined);
  }

  private async learnFirstCharset(): Promise<void> {
    const { "default-character-set": charset, "init-command": command } = this.options;
    this.isPair = undefined;
    if ((charset ?? command) !== undefined) await this.learnCharset();
  }

  private async learnCharset(): Promise<void> {
    this.isPair = findCharset(await clientCharsetOf(this.client))?.isPair;
  }

  private async runAndPrint(sql: string, isVertical: boolean): Promise<Outcome> {
    const { options, output } = this;
    const startedAt = performance.now();
    let columns: readonly Column[] = [];
    let printer: Printer | undefined;
    let rows = 0;
    try {
      return await this.client.run(sql, {
        columns: (sent) => columns = sent,
        row: (fields): void => {
          if (this.isCancelled) return;
          (printer ??= createPrinter(output, columns, options, isVertical)).row(fields);
          rows++;
        },
        finish(outcome: Outcome): void {
          printer?.end?.();
          if ((options.isInteractive && !options.silent) || options.verbose) {
            output.line(summarize(outcome, rows, performance.now() - startedAt));
          }
          printer = undefined;
          rows = 0;
        },
        localFile: (path) => options["local-infile"] ? openNamedFile(sql, path) : undefined,
      });
    } finally {
      if (!this.isCancelled) printer?.end?.();
    }
  }
}

async function connect(
  target: Target,
  options: ShellOptions,
  database: string | undefined,
): Promise<Client> {
  const client = await target.connect(database);
  const charset = options["default-character-set"];
  if (charset !== undefined && charset !== "auto") {
    await client.run(`SET NAMES ${client.quote(charset)}`);
  }
  if (options["safe-updates"]) {
    const [rows, examined] = (["select-limit", "max-join-size"] as const)
      .map((name) => parseInteger(name, options[name], 1, Number.MAX_SAFE_INTEGER));
    await client.run(
      `SET sql_safe_updates = 1, sql_select_limit = ${rows}, max_join_size = ${examined}`,
    );
  }
  if (options["init-command"] !== undefined) await client.run(options["init-command"]);
  return client;
}

/** A server may ask for any file at any time. It gets only the one that the statement names. */
function openNamedFile(
  sql: string,
  path: string,
): AsyncIterable<Uint8Array> | SqlError | undefined {
  const named = LOCAL_FILE.exec(sql)?.[2];
  if (named !== path && named?.replace(/\\(.)/gs, "$1") !== path) return undefined;
  try {
    return Deno.openSync(path).readable;
  } catch (error) {
    return CR_CANNOT_READ({ path, reason: reasonOf(error) });
  }
}

function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

function summarize(
  { affectedRows, warnings, info }: Outcome,
  rows: number,
  milliseconds: number,
): string {
  const result = affectedRows !== undefined
    ? `Query OK, ${counted(affectedRows, "row")} affected`
    : rows === 0
    ? "Empty set"
    : `${counted(rows, "row")} in set`;
  const warned = warnings === 0 ? "" : `, ${counted(warnings, "warning")}`;
  return `${result}${warned} (${(milliseconds / 1000).toFixed(3)} sec)\n${info && `${info}\n`}`;
}
