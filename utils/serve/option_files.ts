/** The option files of a server. It reads none unless told to, as those of the host may be MySQL's. */
import { COMPATIBLE_VERSIONS, DIALECTS } from "../../src/values/dialect.ts";
import type { OptionFiles } from "../cli/defaults.ts";
import { lastValueOf, type Setting } from "../cli/setting.ts";

const GROUPS = ["mysqld", "server", "vaquita"];
const GROUPS_OF_MARIADB = ["client-server", "mariadb", "mariadbd"];

/** As `mysqld-8.0`, after the version that the dialect tells clients. */
function versionedGroup(settings: readonly Setting[]): string {
  const named = lastValueOf(settings, "dialect")?.toLowerCase();
  const { text } = COMPATIBLE_VERSIONS[DIALECTS.find((name) => name === named) ?? "vaquita"];
  return `mysqld-${text.split(".", 2).join(".")}`;
}

export const SERVER_FILES: OptionFiles = {
  paths: ({ main, extra, wantsNone }) => wantsNone ? [] : [main, extra],
  choose(all, isIn, given): Setting[] {
    const isOurs = (setting: Setting): boolean => isIn(setting, GROUPS);
    const others = [...GROUPS_OF_MARIADB, versionedGroup([...all.filter(isOurs), ...given])];
    // Those are written for another server, and release 0.1.0 started whatever they held.
    return all.filter((setting) => isOurs(setting) || isIn(setting, others))
      .map((setting) => ({ ...setting, isLoose: !isOurs(setting) }));
  },
};
