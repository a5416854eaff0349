/** The shell at a terminal: prompts, line editing, history and Ctrl-C. */
import process from "node:process";
import { createInterface, type Interface } from "node:readline";
import { CR_CANNOT_RUN } from "../../src/errors/tools.ts";
import { reasonOf } from "../cli/exit.ts";
import { displayWidth } from "../client/box.ts";
import { asSqlError } from "../client/messages.ts";
import type { Keyboard } from "./commands.ts";
import { Completer } from "./completion.ts";
import { History, HISTORY_LENGTH } from "./history.ts";
import { Interpreter } from "./interpreter.ts";
import type { Shell } from "./shell.ts";

const CONTINUATIONS = new Map([["statement", "-"], ["comment", "/*"]]);

export async function converse(shell: Shell): Promise<void> {
  const [version] = await shell.client.firstColumn("SELECT VERSION()");
  shell.say(`Connected to ${version} (${shell.target.description}).`);
  shell.say("Statements end with ; or \\G. Type help for the commands, and quit to leave.\n");
  await new TerminalSession(shell).run();
  shell.say("Bye");
}

class TerminalSession implements Keyboard {
  private readonly interpreter: Interpreter;
  private readonly completer: Completer;
  private readonly history = new History();
  private readonly editor: Interface;
  /** Lines that were pasted, or typed while a statement ran. Null is the end of the input. */
  private readonly typed: (string | null)[] = [];
  /** Set while the prompt waits. */
  private wake: (() => void) | undefined;

  constructor(private readonly shell: Shell) {
    this.interpreter = new Interpreter(shell);
    this.interpreter.keyboard = this;
    this.completer = new Completer(shell);
    this.editor = createInterface({
      input: process.stdin,
      output: process.stdout,
      terminal: true,
      historySize: HISTORY_LENGTH,
      history: [...this.history.entries],
      completer: (line: string) => this.completer.complete(line),
    });
    this.editor.on("line", (line: string) => this.receive(line));
    this.editor.on("close", () => this.receive(null));
    this.editor.on("SIGINT", () => this.interrupt());
  }

  async run(): Promise<void> {
    const { shell, interpreter, history } = this;
    try {
      while (!shell.isEnding) {
        await this.completer.refresh();
        const line = await this.nextLine();
        if (line === null) return shell.say("");
        shell.isCancelled = false;
        history.addLine(line, interpreter.splitter.state);
        shell.output.copy?.line(this.prompt() + line);
        shell.output.copy?.flush();
        await interpreter.runLine(line);
        if (shell.isCancelled) interpreter.clear();
        if (interpreter.splitter.state === "between") this.endEntry();
      }
    } finally {
      this.editor.close();
    }
  }

  edit(text: string): string {
    const path = Deno.makeTempFileSync({ prefix: "vaquita-", suffix: ".sql" });
    try {
      Deno.writeTextFileSync(path, `${text}\n`);
      this.runProgram(`${Deno.env.get("EDITOR") ?? Deno.env.get("VISUAL") ?? "vi"} "${path}"`);
      const edited = Deno.readTextFileSync(path);
      this.history.replaceEntry(edited);
      return edited;
    } finally {
      Deno.removeSync(path);
    }
  }

  runProgram(command: string): void {
    const [program, flag] = Deno.build.os === "windows" ? ["cmd", "/c"] : ["sh", "-c"];
    this.editor.pause();
    process.stdin.setRawMode(false);
    try {
      const streams = { stdin: "inherit", stdout: "inherit", stderr: "inherit" } as const;
      new Deno.Command(program, { args: [flag, command], ...streams }).outputSync();
    } catch (error) {
      throw CR_CANNOT_RUN({ command, reason: reasonOf(error) });
    } finally {
      process.stdin.setRawMode(true);
      this.editor.resume();
    }
  }

  private async nextLine(): Promise<string | null> {
    if (this.typed.length === 0) {
      this.showPrompt();
      await new Promise<void>((resolve) => this.wake = resolve);
    }
    return this.typed.shift()!;
  }

  private receive(line: string | null): void {
    this.typed.push(line);
    this.wake?.();
    this.wake = undefined;
  }

  private showPrompt(): void {
    this.editor.setPrompt(this.prompt());
    this.editor.prompt(true);
  }

  private prompt(): string {
    const { prompt, database, options } = this.shell;
    const parts = new Map([["d", database ?? "(none)"], ["u", options.user], [
      "h",
      options.host ?? "localhost",
    ], ["_", " "]]);
    const first = prompt.replace(
      /\\(.)/g,
      (_: string, letter: string) => parts.get(letter) ?? letter,
    );
    const { state } = this.interpreter.splitter;
    return state === "between"
      ? first
      : `${CONTINUATIONS.get(state) ?? state}> `.padStart(displayWidth(first));
  }

  /** The arrow keys then bring back the whole statement, not its lines. */
  private endEntry(): void {
    this.history.endEntry();
    (this.editor as Interface & { history: string[] }).history = [...this.history.entries];
  }

  private interrupt(): void {
    const { shell, editor } = this;
    this.typed.length = 0;
    if (this.wake === undefined) {
      shell.say("^C");
      shell.cancel().catch((error: unknown) => shell.report(asSqlError(error)));
      return;
    }
    editor.write(null, { ctrl: true, name: "e" });
    shell.output.line("^C");
    shell.output.flush();
    Object.assign(editor, { line: "", cursor: 0, prevRows: 0, historyIndex: -1 });
    this.interpreter.clear();
    this.endEntry();
    this.showPrompt();
  }
}
