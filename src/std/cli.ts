/**
 * The part of `@std/cli` that we use.
 *
 * @module
 */

type Names = string | readonly string[];

export interface ParseOptions {
  string?: Names;
  /** `true` makes a flag of every `--name` that is written without `=`. */
  boolean?: boolean | Names;
  collect?: Names;
  negatable?: Names;
  alias?: Readonly<Record<string, Names>>;
  default?: Readonly<Record<string, unknown>>;
  stopEarly?: boolean;
  /** Keeps what follows `--` under that key instead of `_`. */
  "--"?: boolean;
  /** Hears of operands, and of options that are not declared. Returning false drops one. */
  unknown?: (argument: string, key?: string, value?: unknown) => unknown;
}

export type Args = { _: (string | number)[]; "--"?: string[] } & Record<string, unknown>;

const NUMBER = /^(?:0x[\da-f]+|[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)$/i;
const OPTION = /^--?[^-]/;

export function parseArgs(args: readonly string[], options: ParseOptions = {}): Args {
  const groups = Object.entries(options.alias ?? {}).map((entry: [string, Names]) => entry.flat());
  const spellings = (key: string): string[] =>
    groups.find((group: string[]) => group.includes(key)) ?? [key];
  const declared = (names: boolean | Names = []): Set<string> =>
    new Set(typeof names === "boolean" ? [] : [names].flat().flatMap(spellings));
  const strings = declared(options.string);
  const booleans = declared(options.boolean);
  const collected = declared(options.collect);
  const negatable = declared(options.negatable);
  const known = new Set([...strings, ...booleans, ...collected, ...groups.flat()]);

  const values = new Map<string, unknown>();
  const operands: (string | number)[] = [];
  const dashes = args.includes("--") ? args.indexOf("--") : args.length;
  const pending = args.slice(0, dashes);
  const isFlag = (key: string, argument: string): boolean =>
    booleans.has(key) || (options.boolean === true && /^--[^=]+$/.test(argument));

  function typed(key: string, text: string): unknown {
    if (booleans.has(key)) return text !== "false";
    return !strings.has(key) && NUMBER.test(text) ? Number(text) : text;
  }

  function takeValue(key: string, argument: string): unknown {
    if (isFlag(key, argument)) {
      return /^(true|false)$/.test(pending[0]) ? pending.shift() === "true" : true;
    }
    if (pending.length > 0 && !OPTION.test(pending[0])) return typed(key, pending.shift()!);
    return strings.has(key) ? "" : true;
  }

  function set(key: string, value: unknown, argument: string): void {
    const isKnown = known.has(key) || isFlag(key, argument);
    if (!isKnown && options.unknown?.(argument, key, value) === false) return;
    const stored = collected.has(key) ? [values.get(key) ?? [], value].flat() : value;
    for (const name of spellings(key)) values.set(name, stored);
  }

  function readLong(argument: string): void {
    const [key, ...value] = argument.slice(2).split("=");
    if (value.length > 0) set(key, typed(key, value.join("=")), argument);
    else if (key.startsWith("no-") && negatable.has(key.slice(3))) {
      set(key.slice(3), false, argument);
    } else set(key, takeValue(key, argument), argument);
  }

  /** Letters are flags, up to one that is followed by `=`, a number or punctuation. */
  function readShort(argument: string): void {
    for (let index = 1; index < argument.length - 1; index++) {
      const [key, rest] = [argument[index], argument.slice(index + 1)];
      if (/^\W/.test(rest) || NUMBER.test(rest)) {
        return set(key, typed(key, rest.replace(/^=/, "")), argument);
      }
      set(key, strings.has(key) ? "" : true, argument);
    }
    set(argument.at(-1)!, takeValue(argument.at(-1)!, argument), argument);
  }

  while (pending.length > 0) {
    const argument = pending.shift()!;
    if (argument.startsWith("--")) readLong(argument);
    else if (OPTION.test(argument)) readShort(argument);
    else {
      const operand = typed("_", argument) as string | number;
      if (options.unknown?.(argument) !== false) operands.push(operand);
      if (options.stopEarly) operands.push(...pending.splice(0));
    }
  }

  for (const [key, value] of Object.entries(options.default ?? {})) {
    if (!values.has(key)) spellings(key).forEach((name: string) => values.set(name, value));
  }
  for (const key of collected) if (!values.has(key)) values.set(key, []);
  for (const key of booleans) if (!values.has(key)) values.set(key, false);
  if (options["--"]) values.set("--", args.slice(dashes + 1));
  else operands.push(...args.slice(dashes + 1));
  return { ...Object.fromEntries(values), _: operands };
}

const INTERRUPT = "\x03";
const END_OF_LINE = ["\r", "\n", "\x04"];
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
      else typed.push(...character);
    }
  } finally {
    Deno.stdin.setRaw(false);
    show("\n");
  }
  return typed.join("");
}
