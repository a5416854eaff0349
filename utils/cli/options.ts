/**
 * Declares a subcommand's options, and reads them as MySQL's programs do.
 *
 * A value is written `--port=1`, `--port 1`, `-P1` or `-P 1`. Flags may be joined (`-vf`), and are
 * turned off by `--skip-name`, `--no-name` or `--name=0`. Dashes and underscores are the same. The
 * last word on an option wins, and the command line has it after the option files.
 *
 * `parseArgs` knows none of MySQL's own forms, so each is first spelled out as `--name=value`.
 *
 * @module
 */
import { parseArgs } from "@std/cli";
import {
  CR_OPTION_IS_SWITCH,
  CR_OPTION_NEEDS_VALUE,
  CR_OPTION_OUT_OF_RANGE,
  CR_UNKNOWN_OPTION,
} from "../../src/errors/commands.ts";
import type { SqlError } from "../../src/errors/sql_error.ts";
import { type OptionFiles, readDefaults } from "./defaults.ts";
import { UsageError } from "./exit.ts";
import { formatColumns, HelpRequest } from "./help.ts";
import { chooseLanguage } from "./language.ts";
import { checkSetting, lastValueOf, type Setting } from "./setting.ts";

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
  /** With them, `options` should have `DEFAULTS_OPTIONS`. */
  readonly files?: OptionFiles;
  /** If so, the word after an option whose value is optional can only be that value. */
  readonly takesNoOperands?: true;
  /** Whether a long option that is not declared is let through. Its name has underscores. */
  acceptsOther?(name: string): boolean;
  /** Throws if the value of a declared option is wrong. It sees only the last word on each. */
  checkLast?(setting: Setting): void;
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
  /** All that were understood, in order and without their prefixes. */
  readonly settings: Setting[];
  /** Of the loose ones that were not. */
  readonly warnings: SqlError[];
}

const HELP: Options = { help: { short: "?", help: "Show this help" } };
const LANGUAGE: Option = { value: "NAME", help: "The language of errors, or a file of your own" };
/** Stands for the value that an option may go without. No argument can hold it. */
const NO_VALUE = "\0";
const PREFIX = /^(skip|no|disable|enable)-(.*)$/;

/** Throws a `HelpRequest` for `--help`, and a `UsageError` for what it cannot read. */
export function parseCommandLine<const Declared extends Options>(
  syntax: CommandSyntax<Declared>,
  args: readonly string[],
): CommandLine<Declared> {
  const isShortTaken = Object.values(syntax.options).some(({ short }) => short === "L");
  const language: Option = isShortTaken ? LANGUAGE : { ...LANGUAGE, short: "L" };
  const declared = new Map<string, Option>(
    Object.entries({ ...syntax.options, language, ...HELP }),
  );
  const { settings: given, operands } = readArguments(syntax, declared, args);
  if (given.some(({ name }) => name === "help")) throw new HelpRequest(helpOf(syntax, declared));
  // The language comes first, as it words whatever is wrong with the rest.
  chooseLanguage(lastValueOf(given, "language"));
  const written = [...syntax.files ? readDefaults(syntax.files, given) : [], ...given];
  chooseLanguage(lastValueOf(written, "language"));

  const settings: Setting[] = [];
  const warnings: SqlError[] = [];
  const words: string[] = [];
  const all = written.map(withoutLoose);
  for (const setting of all) {
    checkSetting(setting, warnings, () => {
      const plain = withoutPrefix(syntax, declared, setting);
      const option = declared.get(plain.name);
      if (option !== undefined) {
        const word = spellOut(option, plain);
        if (setting === all.findLast(({ name }) => name === plain.name)) syntax.checkLast?.(plain);
        words.push(word);
      }
      settings.push(plain);
    });
  }
  const options = valuesOf(declared, words) as OptionValues<Declared>;
  return { options, operands, settings, warnings };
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
  if (option !== undefined && needsValue(option)) return { name, value: pending.shift() };
  const mayHaveValue = option === undefined
    ? syntax.acceptsOther?.(keyOf(name))
    : option.isValueOptional && syntax.takesNoOperands;
  const takesNext = mayHaveValue && !/^-/.test(pending[0] ?? "-");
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

function withoutLoose(setting: Setting): Setting {
  const name = setting.name.replace(/^loose-/, "");
  return name === setting.name ? setting : { ...setting, name, isLoose: true };
}

/** Throws if the name is unknown, with and without its prefix. */
function withoutPrefix(
  syntax: CommandSyntax,
  declared: ReadonlyMap<string, Option>,
  setting: Setting,
): Setting {
  const isKnown = (name: string): boolean =>
    declared.has(name) || !!syntax.acceptsOther?.(keyOf(name));
  if (isKnown(setting.name)) return setting;
  const [, prefix, name] = PREFIX.exec(setting.name) ?? [];
  const option = declared.get(name);
  if (prefix === undefined || !isKnown(name) || (option !== undefined && needsValue(option))) {
    const dashes = /^-.$/.test(setting.name) ? "" : "--";
    throw new UsageError(CR_UNKNOWN_OPTION({ option: dashes + setting.name }));
  }
  const isOn = readSwitch(setting.name, setting.value) === (prefix === "enable");
  if (option?.isValueOptional) return { ...setting, name, value: isOn ? undefined : "" };
  return { ...setting, name, value: isOn ? "ON" : "OFF" };
}

function spellOut(option: Option, { name, value }: Setting): string {
  const key = keyOf(name);
  if (option.value === undefined) return `--${key}=${readSwitch(name, value)}`;
  if (value === "") return `--${key}`;
  if (value !== undefined || option.isValueOptional) return `--${key}=${value ?? NO_VALUE}`;
  throw new UsageError(CR_OPTION_NEEDS_VALUE({ option: name }));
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
