/**
 * Declares a subcommand's options, and reads them as MySQL's programs do.
 *
 * A value is written `--port=1`, `--port 1`, `-P1` or `-P 1`. Flags may be joined (`-vf`), and are
 * turned off by `--skip-name`, `--no-name` or `--name=0`. Dashes and underscores are the same. The
 * last word on an option wins, and the command line has it after `--defaults-file`.
 *
 * @module
 */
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

  const options: Record<string, unknown> = {};
  const others = new Map<string, string>();
  for (const [name, option] of declared) {
    options[name] = option.repeats ? [] : option.default ?? (option.value ? undefined : false);
  }
  for (const setting of settings) applySetting(syntax, declared, setting, options, others);
  return { options: options as OptionValues<Declared>, operands, others };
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
  const takesNext = syntax.acceptsOther?.(name.replaceAll("-", "_")) &&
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

function applySetting(
  syntax: CommandSyntax,
  declared: ReadonlyMap<string, Option>,
  { name, value, file }: Setting,
  options: Record<string, unknown>,
  others: Map<string, string>,
): void {
  const option = declared.get(name);
  const variable = name.replaceAll("-", "_");
  const reapply = (setting: Setting): void =>
    applySetting(syntax, declared, { ...setting, file }, options, others);
  const isKnown = (other: string): boolean =>
    declared.has(other) || (syntax.acceptsOther?.(other.replaceAll("-", "_")) ?? false);
  if (option === undefined) {
    const unprefixed = name.replace(/^[a-z]+-/, "");
    const isFlag = declared.get(unprefixed)?.value === undefined;
    if (syntax.acceptsOther?.(variable)) others.set(variable, value ?? "ON");
    else if (NEGATION.test(name) && value === undefined && isFlag && isKnown(unprefixed)) {
      reapply({ name: unprefixed, value: "OFF" });
    } else if (!name.startsWith("loose-")) {
      throw unknownOption(/^-.$/.test(name) ? name : `--${name}`, file);
    } else if (isKnown(unprefixed)) reapply({ name: unprefixed, value });
  } else if (option.value === undefined) options[name] = readSwitch(name, value);
  else if (value === undefined && needsValue(option)) {
    throw new UsageError(
      file === undefined
        ? CR_OPTION_NEEDS_VALUE({ option: name })
        : CR_OPTION_IN_FILE_NEEDS_VALUE({ option: name, path: file }),
    );
  } else if (option.repeats) (options[name] as string[]).push(value!);
  else options[name] = value ?? true;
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
