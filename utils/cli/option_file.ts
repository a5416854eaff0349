/** Reads a my.cnf: `[group]` lines, `name = value` lines, comments, `!include` and `!includedir`. */
import { dirname, join, resolve } from "node:path";
import { CR_BAD_OPTION_LINE, CR_INCLUDES_ITSELF } from "../../src/errors/commands.ts";
import { CR_CANNOT_READ } from "../../src/errors/tools.ts";
import { attempt, CommandError } from "./exit.ts";

export interface Setting {
  /** With dashes for underscores. */
  readonly name: string;
  readonly value: string | undefined;
  /** Absent for the command line. */
  readonly file?: string;
}

const DEEPEST_INCLUDE = 10;
const SETTING = /^([\w.-]+)\s*(?:=\s*(.*)|#.*)?$/;
const QUOTED = /^(["'])((?:\\.|(?!\1)[^\\])*)\1\s*(?:#.*)?$/;
const ESCAPES = new Map(Object.entries({ b: "\b", t: "\t", n: "\n", r: "\r", s: " " }));

/** The settings of the given groups, in the order of the file. */
export function readOptionFile(file: string, groups: readonly string[], depth = 0): Setting[] {
  if (depth > DEEPEST_INCLUDE) throw new CommandError(CR_INCLUDES_ITSELF({ path: file }));
  const text = attempt(
    (reason) => CR_CANNOT_READ({ path: file, reason }),
    () => Deno.readTextFileSync(file),
  );
  const settings: Setting[] = [];
  let group: string | undefined;
  for (const [index, line] of text.split("\n").map((line) => line.trim()).entries()) {
    if (line === "" || line.startsWith("#") || line.startsWith(";")) continue;
    const heading = /^\[([^\]]*)\]/.exec(line);
    const include = /^!include(dir)?\s+(.+)$/.exec(line);
    const setting = SETTING.exec(line);
    if (heading !== null) group = heading[1].trim().toLowerCase();
    else if (include !== null) {
      const path = resolve(dirname(file), include[2]);
      const files = include[1] === undefined ? [path] : optionFilesIn(path);
      settings.push(...files.flatMap((other) => readOptionFile(other, groups, depth + 1)));
    } else if (setting === null || group === undefined) {
      throw new CommandError(CR_BAD_OPTION_LINE({ line: index + 1, path: file }));
    } else if (groups.includes(group)) {
      const value = setting[2] === undefined ? undefined : readValue(setting[2]);
      settings.push({ name: setting[1].replaceAll("_", "-"), value, file });
    }
  }
  return settings;
}

function optionFilesIn(folder: string): string[] {
  const entries = attempt(
    (reason) => CR_CANNOT_READ({ path: folder, reason }),
    () => [...Deno.readDirSync(folder)],
  );
  const names = entries.map(({ name }) => name).filter((name) => name.endsWith(".cnf"));
  return names.sort().map((name) => join(folder, name));
}

function readValue(written: string): string {
  const text = QUOTED.exec(written)?.[2] ?? written.replace(/#.*/, "").trimEnd();
  return text.replace(
    /\\([btnrs\\"'])/g,
    (_: string, letter: string) => ESCAPES.get(letter) ?? letter,
  );
}
