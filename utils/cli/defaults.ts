/** Which option files a program reads, and which of their groups. */
import { HelpRequest } from "./help.ts";
import { readOptionFile } from "./option_file.ts";
import { lastValueOf, type Setting, writtenForm } from "./setting.ts";

export const DEFAULTS_OPTIONS = {
  "defaults-file": { value: "FILE", help: "Read options from this file, in my.cnf syntax" },
  "defaults-extra-file": { value: "FILE", help: "Read options from this file too" },
  "defaults-group-suffix": { value: "TEXT", help: "Also read the groups whose names end in this" },
  "no-defaults": { help: "Read no option file" },
  "print-defaults": { help: "Show what the option files say, and end" },
} as const;

export interface OptionFiles {
  /** In the order in which they are read. `named` is what the command line says. */
  paths(named: { main?: string; extra?: string; wantsNone: boolean }): (string | undefined)[];
  /** `isIn` knows of `--defaults-group-suffix`. */
  choose(
    all: Setting[],
    isIn: (setting: Setting, groups: readonly string[]) => boolean,
    given: readonly Setting[],
  ): Setting[];
}

/** What comes before `given`, the settings of the command line. */
export function readDefaults(files: OptionFiles, given: readonly Setting[]): Setting[] {
  const has = (flag: string): boolean => given.some(({ name }) => name === flag);
  const suffix = lastValueOf(given, "defaults-group-suffix")?.toLowerCase() ?? "";
  const paths = files.paths({
    main: lastValueOf(given, "defaults-file"),
    extra: lastValueOf(given, "defaults-extra-file"),
    wantsNone: has("no-defaults"),
  });
  const settings = files.choose(
    paths.flatMap((path) => path === undefined ? [] : readOptionFile(path)),
    ({ place }, groups) =>
      groups.some((group) => place?.group === group || place?.group === group + suffix),
    given,
  );
  if (!has("print-defaults")) return settings;
  throw new HelpRequest(settings.map((setting) => `--${writtenForm(setting)}`).join("\n"));
}
