/**
 * Declares a subcommand's options, and reads them as MySQL's programs do.
 *
 * A value is written `--port=1`, `--port 1`, `-P1` or `-P 1`. Flags may be joined (`-vf`), and are
 * turned off by `--skip-name`, `--no-name` or `--name=0`. Dashes and underscores are the same. The
 * last word on an option wins, and the command line has it after `--defaults-file`.
 *
 * `parseArgs` knows none of MySQL's own forms, so each is first spelled out as `--name=value`.
 *
 * @module
 */
import { parseArgs } from "@std/cli";
import {
  CR_OPTION_IN_FILE_NEEDS_VALUE,
  CR_OPTION_IS_SWITCH,
  CR_OPTION_NEEDS_VALUE,
  CR_OPTION_OUT_OF_RANGE,
  CR_UNKNOWN_OPTION,
  CR_UNKNOWN_OPTION_IN_FILE,
} from "../../src/errors/commands.ts";
import { UsageError } from "./exit.ts";
import { formatColumns, HelpRequest } from "./help.ts";
import { chooseLanguage } from "./language.ts";
import { readOptionFile, type Setting } from "./option_file.ts";

export interface Option {
  readonly help: string;
  readonly short?: string;
  /** What help calls the value. An option without one is a flag. */
  readonly value?: string;
  readonly default?: string | boolean;
  /** Every value is kept, in order. */
  readonly repeats?: true;
  /** A value counts only when attached (`-psecret`). Without one, the option is `true`. */
  readonly isValueOptional?: true;
}

export type Options = Readonly<Record<string, Option>>;

export interface CommandSyntax<Declared extends Options = Options> {
  /** After the program's name: `dump [options] database [table...]`. */
  readonly usage: string;
  readonly description: string;
  readonly options: Declared;
  /** The groups of a my.cnf that apply. With them comes the option `--defaults-file`. */
  readonly groups?: readonly string[];
  /** Whether a long option that is not declared goes to `others`. Its name has underscores. */
  acceptsOther?(name: string): boolean;
  /** Ends the help. */
  epilogue?(): string;
}

type ValueOf<Declared extends Option> = Declared extends { repeats: true } ? string[]
  : Declared extends { isValueOptional: true } ? string | true | undefined
  : Declared extends { value: string; default: string } ? string
  : Declared extends { value: string } ? string | undefined
  : boolean;

export type OptionValues<Declared extends Options> = {
  [Name in keyof Declared]: ValueOf<Declared[Name]>;
};

export interface CommandLine<Declared extends Options> {
  readonly options: OptionValues<Declared>;
  readonly operands: string[];
  /** A name given without a value has `ON`. */
  readonly others: Map<string, string>;
}

const HELP: Options = { help: { short: "?", help: "Show this help" } };
const DEFAULTS_FILE: Options = {
  "defaults-file": { value: "FILE", help: "Read options from this file, in my.cnf syntax" },
};
const LANGUAGE: Option = { value: "NAME", help: "The language of errors, or a file of your own" };
/** Stands for the value that an option may go without. No argument can hold it. */
const NO_VALUE = "\0";
const NEGATION = /^(?:skip|no|disable)-/;

/** Throws a `HelpRequest` for `--help`, and a `UsageError` for what it cannot read. */
export function parseCommandLine<const Declared extends Options>(
  syntax: CommandSyntax<Declared>,
  args: readonly string[],
): CommandLine<Declared> {
  const isShortTaken = Object.values(syntax.options).some(({ short }) => short === "L");
  const language: Option = isShortTaken ? LANGUAGE : { ...LANGUAGE, short: "L" };
  const all = { ...syntax.options, language, ...syntax.groups && DEFAULTS_FILE, ...HELP };
  const declared = new Map<string, Option>(Object.entries(all));
  const { settings, operands } = readArguments(syntax, declared, args);
  if (settings.some(({ name }) => name === "help")) throw new HelpRequest(helpOf(syntax, declared));
  // The language comes first, as it words whatever is wrong with the rest.
  const lastValue = (option: string): string | undefined =>
    settings.findLast(({ name }) => name === option)?.value;
  chooseLanguage(lastValue("language"));
  const file = lastValue("defaults-file");
  if (syntax.groups && file !== undefined) {
    settings.unshift(...readOptionFile(file, syntax.groups));
    chooseLanguage(lastValue("language"));
  }

  const others = new Map<string, string>();
  const words = settings.flatMap((setting) => spellOut(syntax, declared, setting, others));
  return { options: valuesOf(declared, words) as OptionValues<Declared>, operands, others };
}

function valuesOf(declared: ReadonlyMap<string, Option>, words: string[]): Record<string, unknown> {
  const keysWhere = (holds: (option: Option) => unknown): string[] =>
    [...declared].filter(([, option]) => holds(option)).map(([name]) => keyOf(name));
  const values = parseArgs(words, {
    boolean: keysWhere(({ value }) => value === undefined),
    string: keysWhere(({ value }) => value),
    collect: keysWhere(({ repeats }) => repeats),
    default: Object.fromEntries(
      [...declared].flatMap(([name, option]) =>
        option.default === undefined ? [] : [[keyOf(name), option.default]]
      ),
    ),
  });
  return Object.fromEntries(
    [...declared.keys()].map((
      name,
    ) => [name, values[keyOf(name)] === NO_VALUE || values[keyOf(name)]]),
  );
}

/** As variables are spelled. With dashes, `parseArgs` would take `no-data` for a negation. */
function keyOf(name: string): string {
  return name.replaceAll("-", "_");
}

export function parseInteger(
  option: string,
  text: string,
  minimum: number,
  maximum: number,
): number {
  if (/^-?\d+$/.test(text) && Number(text) >= minimum && Number(text) <= maximum) {
    return Number(text);
  }
  throw new UsageError(CR_OPTION_OUT_OF_RANGE({ option, minimum, maximum, value: text }));
}

function readArguments(
  syntax: CommandSyntax,
  declared: ReadonlyMap<string, Option>,
  args: readonly string[],
): { settings: Setting[]; operands: string[] } {
  const settings: Setting[] = [];
  const operands: string[] = [];
  const pending = [...args];
  for (let word = pending.shift(); word !== undefined; word = pending.shift()) {
    if (word === "--") operands.push(...pending.splice(0));
    else if (word.startsWith("--")) settings.push(readLong(syntax, declared, word, pending));
    else if (/^-./.test(word)) settings.push(...readShort(declared, word, pending));
    else operands.push(word);
  }
  return { settings, operands };
}

function readLong(
  syntax: CommandSyntax,
  declared: ReadonlyMap<string, Option>,
  word: string,
  pending: string[],
): Setting {
  const [written, ...parts] = word.slice(2).split("=");
  const name = written.replaceAll("_", "-");
  if (parts.length > 0) return { name, value: parts.join("=") };
  const option = declared.get(name);
  if (option !== undefined) {
    return { name, value: needsValue(option) ? pending.shift() : undefined };
  }
  const takesNext = syntax.acceptsOther?.(keyOf(name)) &&
    !/^-/.test(pending[0] ?? "-");
  return { name, value: takesNext ? pending.shift() : undefined };
}

function readShort(
  declared: ReadonlyMap<string, Option>,
  word: string,
  pending: string[],
): Setting[] {
  const settings: Setting[] = [];
  for (let index = 1; index < word.length; index++) {
    const found = [...declared].find(([, { short }]) => short === word[index]);
    // An unknown letter keeps its dash, and is refused once the language is known.
    if (found === undefined) return [...settings, { name: `-${word[index]}`, value: undefined }];
    const [name, option] = found;
    if (option.value !== undefined) {
      const value = word.slice(index + 1) || (needsValue(option) ? pending.shift() : undefined);
      return [...settings, { name, value }];
    }
    settings.push({ name, value: undefined });
  }
  return settings;
}

function needsValue(option: Option): boolean {
  return option.value !== undefined && !option.isValueOptional;
}

/** The word for a declared option. Any other setting goes to `others`, or is refused. */
function spellOut(
  syntax: CommandSyntax,
  declared: ReadonlyMap<string, Option>,
  { name, value, file }: Setting,
  others: Map<string, string>,
): string[] {
  const option = declared.get(name);
  const key = keyOf(name);
  if (option !== undefined) {
    if (option.value === undefined) return [`--${key}=${readSwitch(name, value)}`];
    if (value === "") return [`--${key}`];
    if (value !== undefined || option.isValueOptional) return [`--${key}=${value ?? NO_VALUE}`];
    throw new UsageError(
      file === undefined
        ? CR_OPTION_NEEDS_VALUE({ option: name })
        : CR_OPTION_IN_FILE_NEEDS_VALUE({ option: name, path: file }),
    );
  }
  if (syntax.acceptsOther?.(key)) {
    others.set(key, value ?? "ON");
    return [];
  }
  const bare = name.replace(/^[a-z]+-/, "");
  const isKnown = declared.has(bare) || syntax.acceptsOther?.(keyOf(bare));
  const isNegation = NEGATION.test(name) && (value ?? declared.get(bare)?.value) === undefined;
  if (isKnown && (isNegation || name.startsWith("loose-"))) {
    return spellOut(
      syntax,
      declared,
      { name: bare, value: isNegation ? "OFF" : value, file },
      others,
    );
  }
  if (name.startsWith("loose-")) return [];
  throw unknownOption(/^-.$/.test(name) ? name : `--${name}`, file);
}

function unknownOption(option: string, path: string | undefined): UsageError {
  return new UsageError(
    path === undefined
      ? CR_UNKNOWN_OPTION({ option })
      : CR_UNKNOWN_OPTION_IN_FILE({ option, path }),
  );
}

function readSwitch(name: string, value = "ON"): boolean {
  if (/^(1|on|true|yes)$/i.test(value)) return true;
  if (/^(0|off|false|no)$/i.test(value)) return false;
  throw new UsageError(CR_OPTION_IS_SWITCH({ option: name, value }));
}

function helpOf(syntax: CommandSyntax, declared: ReadonlyMap<string, Option>): string {
  const rows = [...declared].map(([name, option]): [string, string] => {
    const short = option.short === undefined ? "    " : `-${option.short}, `;
    const value = option.value === undefined ? "" : `=${option.value}`;
    const initial = option.default === true ? "on" : option.default;
    return [
      `${short}--${name}${option.isValueOptional ? `[${value}]` : value}`,
      initial ? `${option.help} (default: ${initial})` : option.help,
    ];
  });
  const parts = [
    `Usage: vaquita ${syntax.usage}`,
    syntax.description,
    `Options:\n${formatColumns(rows)}`,
  ];
  return [...parts, syntax.epilogue?.() ?? ""].join("\n\n").trimEnd();
}
