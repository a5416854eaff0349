/** Questions to the person at the terminal. They go to standard error, as the output may be a dump. */
import { promptSecret } from "@std/cli";
import { CR_NO_TERMINAL_FOR_PASSWORD } from "../../src/errors/tools.ts";

const INTERRUPTED = 130;
const Key = { INTERRUPT: "\x03", END: "\r\n\x04", RUB_OUT: "\b\x7f", KILL_LINE: "\x15" };

type Keyboard = Pick<Deno.FsFile, "readSync" | "setRaw">;

export function askSecret(question: string): string {
  const answer = Deno.stdout.isTerminal() ? promptSecret(question, { mask: "" }) : null;
  return answer ?? askPastRedirection(question);
}

/** `promptSecret` needs standard input and output, which `sql -p < script` and `dump -p > file` use. */
function askPastRedirection(question: string): string {
  using terminal = Deno.stdin.isTerminal() ? undefined : openTerminal();
  const keyboard: Keyboard = terminal ?? Deno.stdin;
  keyboard.setRaw(true);
  say(`${question} `);
  const answer = readLine(keyboard);
  keyboard.setRaw(false);
  say("\n");
  return answer ?? Deno.exit(INTERRUPTED);
}

export function askYesOrNo(question: string): boolean {
  say(`${question} [y/N] `);
  return /^y/i.test(readLine(Deno.stdin) ?? "");
}

function say(text: string): void {
  Deno.stderr.writeSync(new TextEncoder().encode(text));
}

function openTerminal(): Deno.FsFile {
  try {
    return Deno.openSync(Deno.build.os === "windows" ? "CONIN$" : "/dev/tty", {
      read: true,
      write: true,
    });
  } catch {
    throw CR_NO_TERMINAL_FOR_PASSWORD();
  }
}

/** Undefined after Ctrl-C. */
function readLine(keyboard: Keyboard): string | undefined {
  const decoder = new TextDecoder();
  const byte = new Uint8Array(1);
  const typed: string[] = [];
  while (keyboard.readSync(byte) !== null) {
    const character = decoder.decode(byte, { stream: true });
    if (character === "") continue;
    if (character === Key.INTERRUPT) return undefined;
    if (Key.END.includes(character)) break;
    if (Key.RUB_OUT.includes(character)) typed.pop();
    else if (character === Key.KILL_LINE) typed.length = 0;
    else typed.push(character);
  }
  return typed.join("");
}
