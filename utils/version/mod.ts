/** `vaquita version`: what a bug report needs. It connects to nothing. */
import { availableParallelism } from "node:os";
import project from "../../deno.json" with { type: "json" };
import { serverVersion } from "../../src/variables/mod.ts";
import { formatColumns } from "../cli/help.ts";
import { parseCommandLine } from "../cli/options.ts";
import { formatBytes } from "../cli/progress.ts";
import { refuseExtraOperands } from "../client/options.ts";

export function run(args: readonly string[]): void {
  const { operands } = parseCommandLine({
    usage: "version",
    description: "Prints the versions and the facts about this machine that a bug report needs.",
    options: {},
  }, args);
  refuseExtraOperands(operands, 0);
  const { locale, timeZone } = Intl.DateTimeFormat().resolvedOptions();
  console.log(`vaquita ${project.version}`);
  console.log(formatColumns([
    ["Server version", serverVersion("vaquita")],
    ["Runtime", `Deno ${Deno.version.deno}, V8 ${Deno.version.v8}`],
    ["Platform", `${Deno.build.target}, release ${Deno.osRelease()}`],
    [
      "Machine",
      `${availableParallelism()} cores, ${formatBytes(Deno.systemMemoryInfo().total)} of memory`,
    ],
    ["Locale", `${locale}, time zone ${timeZone}`],
  ]));
}
