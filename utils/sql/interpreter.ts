/** Takes lines, from a file or a keyboard, and runs the statements and commands in them. */
import { CR_SOURCE_TOO_DEEP } from "../../src/errors/tools.ts";
import { ScriptSplitter, type ScriptStatement } from "../../src/sql/script_splitter.ts";
import { SqlMode } from "../../src/values/sql_mode.ts";
import { getCharset, type IsPair } from "../../src/values/text/mod.ts";
import { InputFile } from "../client/input_file.ts";
import { asSqlError } from "../client/messages.ts";
import { withUnixLineEnds } from "../client/reading/line_ends.ts";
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
  private input: InputFile | undefined;

  constructor(readonly shell: Shell, private readonly file?: string, private readonly depth = 0) {
    this.splitter.delimiter = shell.delimiter;
  }

  async runFile(path: string): Promise<void> {
    using file = new InputFile(path, this.shell.options.encoding);
    this.input = file;
    const texts = file.texts({ trustsUtf8: true });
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
      const isCommand = isInCode && !this.endsCharacter(line.slice(0, trailing.start + 1));
      if (!isCommand) return this.feed(`${line.slice(trailing.start)}\n`);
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

  /** Text that was decoded from a marked encoding no longer has the bytes of the client's set. */
  private get isPair(): IsPair | undefined {
    return this.input?.encoding === undefined ? this.shell.isPair : undefined;
  }

  /** In a set such as sjis, what looks like a command's backslash may end a character. */
  private endsCharacter(upToBackslash: string): boolean {
    const { isPair } = this;
    if (isPair === undefined) return false;
    const bytes = getCharset("utf8mb4").encode(upToBackslash);
    let index = 0;
    while (index < bytes.length - 1) {
      index += isPair(bytes.charCodeAt(index), bytes.charCodeAt(index + 1)) ? 2 : 1;
    }
    return index === bytes.length;
  }

  private async feed(text: string): Promise<void> {
    const { splitter, shell } = this;
    splitter.push(text);
    this.pending += text;
    while (!this.isStopped) {
      splitter.sqlMode = shell.client.hasBackslashEscapes ? 0 : SqlMode.NO_BACKSLASH_ESCAPES;
      splitter.isPair = this.isPair;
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
