/**
 * The part of `@std/cli` that we use.
 *
 * @module
 */

type Names = string | readonly string[];

export interface ParseOptions {
  string?: Names;
  boolean?: Names;
  collect?: Names;
  default?: Readonly<Record<string, unknown>>;
}

export type Args = { _: (string | number)[] } & Record<string, unknown>;

const NUMBER = /^(?:0x[\da-f]+|[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)$/i;

/** Reads long options only. */
export function parseArgs(args: readonly string[], options: ParseOptions = {}): Args {
  const [strings, booleans, collected] = [options.string, options.boolean, options.collect]
    .map((names: Names = []) => new Set([names].flat()));
  const typed = (key: string, text: string): string | number =>
    !strings.has(key) && NUMBER.test(text) ? Number(text) : text;
  const values = new Map<string, unknown>();
  const operands: (string | number)[] = [];
  const pending = [...args];

  function valueOf(key: string, attached: string | undefined): unknown {
    if (booleans.has(key)) return attached !== "false";
    const text = attached ?? (pending[0]?.startsWith("-") ? undefined : pending.shift());
    if (text !== undefined) return typed(key, text);
    return strings.has(key) ? "" : true;
  }

  for (let word = pending.shift(); word !== undefined; word = pending.shift()) {
    const [, key, attached] = /^--([^=]+)(?:=(.*))?$/s.exec(word) ?? [];
    if (word === "--") operands.push(...pending.splice(0));
    else if (key === undefined) operands.push(typed("_", word));
    else {
      const value = valueOf(key, attached);
      values.set(key, collected.has(key) ? [values.get(key) ?? [], value].flat() : value);
    }
  }
  return {
    ...Object.fromEntries([...booleans].map((key: string) => [key, false])),
    ...Object.fromEntries([...collected].map((key: string) => [key, []])),
    ...options.default,
    ...Object.fromEntries(values),
    _: operands,
  };
}

const INTERRUPT = "\x03";
const END_OF_LINE = ["\r", "\n", "\x04"];
const KILL_LINE = "\x15";
const RUB_OUT = ["\b", "\x7f"];

/** Reads a line from the terminal, showing `mask` for each character. Null without a terminal. */
export function promptSecret(message = "Secret", options: { mask?: string } = {}): string | null {
  if (!Deno.stdin.isTerminal()) return null;
  const show = (text: string): number => Deno.stdout.writeSync(new TextEncoder().encode(text));
  const decoder = new TextDecoder();
  const byte = new Uint8Array(1);
  const typed: string[] = [];
  Deno.stdin.setRaw(true);
  try {
    while (true) {
      show(`\r\x1b[K${message} ${(options.mask ?? "*").repeat(typed.length)}`);
      if (Deno.stdin.readSync(byte) === null) break;
      const character = decoder.decode(byte, { stream: true });
      if (character === INTERRUPT) Deno.exit(130);
      if (END_OF_LINE.includes(character)) break;
      if (RUB_OUT.includes(character)) typed.pop();
      else if (character === KILL_LINE) typed.length = 0;
      else typed.push(...character);
    }
  } finally {
    Deno.stdin.setRaw(false);
    show("\n");
  }
  return typed.join("");
}

export interface ProgressBarFormatter {
  readonly progressBar: string;
  /** In milliseconds. */
  readonly time: number;
  readonly value: number;
}

export interface ProgressBarOptions {
  writable: WritableStream<Uint8Array>;
  max: number;
  barLength: number;
  refreshMilliseconds: number;
  formatter(state: ProgressBarFormatter): string;
  clear: true;
}

/** Of `@std/cli/unstable-progress-bar`. */
export class ProgressBar {
  value = 0;
  readonly #writer: WritableStreamDefaultWriter<Uint8Array>;
  readonly #timer: ReturnType<typeof setInterval>;

  constructor({ writable, max, barLength, refreshMilliseconds, formatter }: ProgressBarOptions) {
    const startedAt = Date.now();
    this.#writer = writable.getWriter();
    this.#timer = setInterval(() => {
      const { value } = this;
      const progressBar = "#".repeat(Math.min(1, value / max) * barLength).padEnd(barLength, "-");
      this.#show(formatter({ progressBar, time: Date.now() - startedAt, value }));
    }, refreshMilliseconds);
  }

  stop(): Promise<void> {
    clearInterval(this.#timer);
    return this.#show("");
  }

  #show(line: string): Promise<void> {
    return this.#writer.write(new TextEncoder().encode(`\r\x1b[K${line}`));
  }
}
