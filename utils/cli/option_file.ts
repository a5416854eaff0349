/** Reads a my.cnf: `[group]` lines, `name = value` lines, comments, `!include` and `!includedir`. */
import { dirname, join, resolve } from "node:path";
import { CR_BAD_OPTION_LINE, CR_INCLUDES_ITSELF } from "../../src/errors/commands.ts";
import { CR_CANNOT_READ } from "../../src/errors/tools.ts";
import { byteStringOf } from "../../src/values/text/utf8.ts";
import { decoderOf, markedEncoding } from "../client/reading/encodings.ts";
import { attempt, CommandError } from "./exit.ts";
import type { Setting } from "./setting.ts";

const DEEPEST_INCLUDE = 10;
const LONGEST_MARK = 4;
const LINE_END = /\r*\n|\r/;
/** All before a `#` that stands outside quotes. A quote that is not closed runs to the end. */
const BEFORE_COMMENT = /^(?:[^#"']|(["'])(?:\\.|(?!\1).)*\1?)*/s;
const ESCAPES = new Map(Object.entries({ b: "\b", t: "\t", n: "\n", r: "\r", s: " " }));

/** The settings of all groups, in the order of the file. */
export function readOptionFile(path: string, depth = 0): Setting[] {
  if (depth > DEEPEST_INCLUDE) throw new CommandError(CR_INCLUDES_ITSELF({ path }));
  const settings: Setting[] = [];
  let group: string | undefined;
  for (const [index, written] of readLines(path).entries()) {
    // A byte-order mark counts as a blank.
    const [text, line] = [written.trim(), index + 1];
    if (text === "" || text.startsWith("#") || text.startsWith(";")) continue;
    const heading = /^\[([^\]]*)\]/.exec(text);
    const include = /^!include(dir)?\s+(.+)$/.exec(text);
    if (heading !== null) group = heading[1].trim().toLowerCase();
    else if (include !== null) {
      const named = resolve(dirname(path), include[2]);
      const files = include[1] === undefined ? [named] : optionFilesIn(named);
      settings.push(...files.flatMap((other) => readOptionFile(other, depth + 1)));
    } else if (group === undefined || /^[[!=]/.test(text)) {
      throw new CommandError(CR_BAD_OPTION_LINE({ line, path }));
    } else settings.push({ ...readSetting(text), place: { path, line, group } });
  }
  return settings;
}

function readLines(path: string): string[] {
  const text = attempt((reason) => CR_CANNOT_READ({ path, reason }), () => {
    const bytes = Deno.readFileSync(path);
    const encoding = markedEncoding(byteStringOf(bytes.subarray(0, LONGEST_MARK)));
    const decode = decoderOf(encoding ?? "utf-8");
    return decode(bytes) + decode();
  });
  // DOS editors end a file with Ctrl-Z.
  return text.split("\x1a")[0].split(LINE_END);
}

function optionFilesIn(folder: string): string[] {
  const entries = attempt(
    (reason) => CR_CANNOT_READ({ path: folder, reason }),
    () => [...Deno.readDirSync(folder)],
  );
  const names = entries.map(({ name }) => name).filter((name) => name.endsWith(".cnf"));
  return names.sort().map((name) => join(folder, name));
}

function readSetting(line: string): Setting {
  const [name, ...parts] = (BEFORE_COMMENT.exec(line)?.[0] ?? line).split("=");
  const value = parts.length === 0 ? undefined : readValue(parts.join("=").trim());
  return { name: name.trim().replaceAll("_", "-"), value };
}

function readValue(written: string): string {
  const text = /^(["'])(.*)\1$/s.exec(written)?.[2] ?? written;
  return text.replace(
    /\\([btnrs\\"'])/g,
    (_: string, letter: string) => ESCAPES.get(letter) ?? letter,
  );
}
