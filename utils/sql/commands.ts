/** The commands that the shell carries out itself. */
import { CR_MISSING_ARGUMENT, CR_UNKNOWN_COMMAND } from "../../src/errors/tools.ts";
import type { ScriptSplitter } from "../../src/sql/script_splitter.ts";
import { formatColumns } from "../cli/help.ts";
import { homeFile } from "../client/options.ts";
import type { Shell } from "./shell.ts";

/** What is possible only for lines that a person types. */
export interface Keyboard {
  edit(text: string): string;
  runProgram(command: string): void;
}

/** What commands act on. */
interface Interpreter {
  readonly shell: Shell;
  readonly keyboard: Keyboard | undefined;
  readonly splitter: ScriptSplitter;
  readonly pending: string;
  readonly lastStatement: string;
  clear(): void;
  source(path: string): Promise<void>;
  runLine(line: string): Promise<void>;
}

export interface Command {
  readonly names: readonly string[];
  /** After a backslash. */
  readonly letter: string;
  readonly help: string;
  readonly takesArgument?: true;
  run(interpreter: Interpreter, argument: string): void | Promise<void>;
}

export interface CommandCall {
  readonly command: Command;
  readonly argument: string;
}

const COMMANDS: readonly Command[] = [
  {
    names: ["help", "?"],
    letter: "h",
    help: "Show this list",
    takesArgument: true,
    run: ({ shell }) => shell.output.line(helpText()),
  },
  {
    names: ["clear"],
    letter: "c",
    help: "Forget the statement being typed",
    run: (interpreter) => interpreter.clear(),
  },
  {
    names: ["connect"],
    letter: "r",
    help: "Connect again, to a database if one is named",
    takesArgument: true,
    run: ({ shell }, name) => shell.reconnect(unquote(name) || undefined),
  },
  {
    names: [],
    letter: "d",
    help: "Set what ends a statement",
    takesArgument: true,
    run: ({ splitter }, text) => void (splitter.delimiter = required(text, "DELIMITER")),
  },
  { names: ["edit"], letter: "e", help: "Edit the statement with $EDITOR", run: edit },
  {
    names: ["print"],
    letter: "p",
    help: "Show the statement being typed",
    run: ({ shell, pending }) => shell.output.line(pending.trim()),
  },
  {
    names: ["prompt"],
    letter: "R",
    help: "Change the prompt",
    takesArgument: true,
    run: ({ shell }, text) => void (shell.prompt = text === "" ? shell.options.prompt : `${text} `),
  },
  {
    names: ["quit", "exit"],
    letter: "q",
    help: "Leave",
    run: ({ shell }) => void (shell.isEnding = true),
  },
  {
    names: ["rehash"],
    letter: "#",
    help: "Read the names to complete again",
    run: ({ shell }) => void shell.schemaChanges++,
  },
  {
    names: ["source"],
    letter: ".",
    help: "Run the statements of a file",
    takesArgument: true,
    run: (interpreter, path) => interpreter.source(filePath(path)),
  },
  {
    names: ["status"],
    letter: "s",
    help: "Describe the connection and the server",
    run: ({ shell }) => printStatus(shell),
  },
  {
    names: ["system"],
    letter: "!",
    help: "Run a command of the system's shell",
    takesArgument: true,
    run: runSystemCommand,
  },
  {
    names: ["tee"],
    letter: "T",
    help: "Add all output to a file too",
    takesArgument: true,
    run: ({ shell }, path) => shell.tee(filePath(path)),
  },
  {
    names: ["notee"],
    letter: "t",
    help: "Stop doing so",
    run: ({ shell }) => shell.tee(undefined),
  },
  {
    names: ["use"],
    letter: "u",
    help: "Change to another database",
    takesArgument: true,
    run: ({ shell }, name) => shell.use(unquote(required(name, "DATABASE"))),
  },
  {
    names: ["warnings"],
    letter: "W",
    help: "Show the warnings of each statement",
    run: ({ shell }) => void (shell.showsWarnings = true),
  },
  {
    names: ["nowarning"],
    letter: "w",
    help: "Stop doing so",
    run: ({ shell }) => void (shell.showsWarnings = false),
  },
];

const CALL = /^\s*(?:\\(.)\s*|([a-z]+|\?)(?:\s+|$))/i;
const QUOTED = /'[^']*'|"[^"]*"|`[^`]*`/g;

/** The command that makes up a whole line. A line of several statements is left to the splitter. */
export function findCommand(line: string, delimiter: string): CommandCall | undefined {
  const trimmed = line.trimEnd();
  const text = trimmed.endsWith(delimiter) ? trimmed.slice(0, -delimiter.length) : trimmed;
  const [opening, letter, word] = CALL.exec(text) ?? [];
  if (opening === undefined) return undefined;
  const command = letter === undefined
    ? COMMANDS.find(({ names }) => names.includes(word.toLowerCase()))
    : findByLetter(letter);
  const argument = (letter === "d" ? trimmed : text).slice(opening.length).trim();
  if (command === undefined || (argument !== "" && !command.takesArgument)) return undefined;
  const isSql = letter === undefined &&
    (argument.includes(delimiter) || /--\s|\/\*|\n/.test(argument));
  return isSql ? undefined : { command, argument };
}

/** `\c`, `\e` and their like may also end a line of a statement. */
export function findTrailingCommand(line: string): CommandCall & { start: number } | undefined {
  const start = line.trimEnd().length - 2;
  const command = line[start] === "\\" ? findByLetter(line[start + 1]) : undefined;
  if (command === undefined || command.takesArgument) return undefined;
  return /#|--\s/.test(line.slice(0, start).replace(QUOTED, ""))
    ? undefined
    : { command, argument: "", start };
}

function findByLetter(letter: string): Command | undefined {
  return COMMANDS.find((command) => command.letter === (letter === "?" ? "h" : letter));
}

function helpText(): string {
  const rows = COMMANDS.map(({ names, letter, help }) =>
    [`\\${letter}  ${names.join(", ") || "delimiter"}`, help] as const
  );
  return formatColumns([...rows, ["\\g", "Run the statement, as ; does"], [
    "\\G",
    "Run it, and print each value on its own line",
  ]]);
}

function required(argument: string, name: string): string {
  if (argument === "") throw CR_MISSING_ARGUMENT({ name });
  return argument;
}

function unquote(text: string): string {
  const [, quote, inside] = /^(['"`])(.*)\1$/s.exec(text) ?? [];
  return inside?.replaceAll(quote + quote, quote) ?? text;
}

function filePath(argument: string): string {
  const path = unquote(required(argument, "FILE"));
  return path.startsWith("~/") ? homeFile(path.slice(2)) ?? path : path;
}

async function edit(interpreter: Interpreter): Promise<void> {
  const { shell, pending, lastStatement } = interpreter;
  if (interpreter.keyboard === undefined) throw CR_UNKNOWN_COMMAND({ command: "edit" });
  const text = interpreter.keyboard.edit(pending.trim() || lastStatement).trimEnd();
  interpreter.clear();
  shell.say(text);
  for (const line of text.split("\n")) await interpreter.runLine(line);
}

/** Only for a person at the keyboard: a dump from elsewhere must not get to run programs. */
function runSystemCommand({ keyboard }: Interpreter, command: string): void {
  if (keyboard === undefined) throw CR_UNKNOWN_COMMAND({ command: "system" });
  keyboard.runProgram(required(command, "COMMAND"));
}

async function printStatus({ client, target, delimiter, output }: Shell): Promise<void> {
  const [[database, user, version, server, connection]] = await client.texts(
    "SELECT DATABASE(), USER(), VERSION(), @@character_set_server, @@character_set_connection",
  );
  const [cipher] = await client.texts("SHOW SESSION STATUS LIKE 'Ssl_cipher'");
  output.line(formatColumns([
    ["Connection id:", String(client.id)],
    ["Current database:", database],
    ["Current user:", user],
    ["SSL:", cipher?.[1] || "Not in use"],
    ["Using delimiter:", delimiter],
    ["Server version:", version],
    ["Connection:", target.description],
    ["Server characterset:", server],
    ["Conn. characterset:", connection],
  ]));
  output.line(`\n${await client.statistics()}\n`);
}
