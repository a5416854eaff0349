/** Takes lines, from a file or a keyboard, and runs the statements and commands in them. */
import { CR_SOURCE_TOO_DEEP } from "../../src/errors/tools.ts";
import { ScriptSplitter, type ScriptStatement } from "../../src/sql/script_splitter.ts";
import { SqlMode } from "../../src/values/sql_mode.ts";
import { InputFile } from "../client/input_file.ts";
import { withUnixLineEnds } from "../client/line_ends.ts";
import { asSqlError } from "../client/messages.ts";
import { type CommandCall, findCommand, findTrailingCommand, type Keyboard } from "./commands.ts";
import type { Shell } from "./shell.ts";

const DEEPEST_SOURCE = 16;

export class Interpreter {
  keyboard: Keyboard | undefined;
  readonly splitter = new ScriptSplitter();
  /** The text of the statement that is not finished. */
  pending = "";
  lastStatement = "";
  private line = 0;

  constructor(readonly shell: Shell, private readonly file?: string, private readonly depth = 0) {
    this.splitter.delimiter = shell.delimiter;
  }

  async runFile(path: string): Promise<void> {
    using file = new InputFile(path);
    const texts = file.texts();
    await this.runTexts(this.shell.options["binary-mode"] ? texts : withUnixLineEnds(texts));
  }

  async runTexts(texts: AsyncIterable<string> | readonly string[]): Promise<void> {
    let partial = "";
    for await (const text of texts) {
      const lines = text.split("\n");
      lines[0] = partial + lines[0];
      partial = lines.pop()!;
      for (const line of lines) {
        await this.runLine(line);
        if (this.isStopped) return;
      }
    }
    await this.runLine(partial);
    this.splitter.end();
    await this.feed("");
  }

  async runLine(line: string): Promise<void> {
    const { splitter } = this;
    this.line++;
    if (this.shell.options["binary-mode"]) return this.feed(`${line}\n`);
    const call = splitter.state === "between" ? findCommand(line, splitter.delimiter) : undefined;
    const trailing = call === undefined ? findTrailingCommand(line) : undefined;
    if (call === undefined && trailing === undefined) return this.feed(`${line}\n`);
    if (trailing !== undefined) {
      await this.feed(line.slice(0, trailing.start));
      const isInCode = splitter.state === "between" || splitter.state === "statement";
      if (!isInCode) return this.feed(`${line.slice(trailing.start)}\n`);
    }
    await this.feed("\n");
    await this.perform(call ?? trailing!, this.line);
  }

  async source(path: string): Promise<void> {
    if (this.depth === DEEPEST_SOURCE) throw CR_SOURCE_TOO_DEEP({ path, limit: DEEPEST_SOURCE });
    await new Interpreter(this.shell, path, this.depth + 1).runFile(path);
    this.splitter.delimiter = this.shell.delimiter;
  }

  clear(): void {
    this.splitter.clear();
    this.pending = "";
  }

  private get isStopped(): boolean {
    return this.shell.isEnding || this.shell.isCancelled;
  }

  private async feed(text: string): Promise<void> {
    const { splitter, shell } = this;
    splitter.push(text);
    this.pending += text;
    while (!this.isStopped) {
      splitter.sqlMode = shell.client.hasBackslashEscapes ? 0 : SqlMode.NO_BACKSLASH_ESCAPES;
      const statement = splitter.take();
      shell.delimiter = splitter.delimiter;
      if (statement === undefined) break;
      const end = this.pending.indexOf(statement.sql) + statement.sql.length;
      this.pending = this.pending.slice(end).trimStart().slice(statement.terminator.length);
      await this.runStatement(statement);
    }
    if (splitter.state === "between") this.pending = "";
  }

  private async runStatement({ sql, line, terminator }: ScriptStatement): Promise<void> {
    const call = this.shell.options["binary-mode"]
      ? undefined
      : findCommand(sql, this.splitter.delimiter);
    if (call !== undefined) return this.perform(call, line);
    this.lastStatement = sql;
    await this.attempt(line, () => this.shell.execute(sql, terminator === "\\G"));
  }

  private async perform({ command, argument }: CommandCall, line: number): Promise<void> {
    if (this.isStopped) return;
    await this.attempt(line, () => command.run(this, argument));
    this.shell.output.flush();
  }

  private async attempt(line: number, action: () => void | Promise<void>): Promise<void> {
    try {
      await action();
    } catch (error) {
      this.shell.report(asSqlError(error), line, this.file);
    }
  }
}
