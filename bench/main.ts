/** `deno task bench`: measures Vaquita beside MariaDB. docs/speed.md has the method and figures. */
import { parseArgs } from "@std/cli";
import { drawChart } from "./chart.ts";
import { LIMITS } from "./limits.ts";
import { benchLoading } from "./loading.ts";
import { type Arena, type Figure, openArena } from "./measure.ts";
import { benchReports, benchScan } from "./reports.ts";
import { benchSysbench } from "./sysbench.ts";

const COMPARISONS: Readonly<Record<string, (arena: Arena) => Promise<void>>> = {
  sysbench: benchSysbench,
  scan: benchScan,
  reports: benchReports,
  loading: benchLoading,
};

const USAGE = `Usage: deno task bench [--only PATTERN] [--scale N] [--chart FILE] [SUITE…]

Beside MariaDB, and run by default: ${Object.keys(COMPARISONS).join(" ")}
Vaquita alone, or "limits" for all:  ${Object.keys(LIMITS).join(" ")}

Needs Debian's mariadb-server, mariadb-client and sysbench.`;

function printRow(...cells: string[]): void {
  console.log(`| ${cells.join(" | ")} |`);
}

const flags = parseArgs(Deno.args, { string: ["only", "scale", "chart"], boolean: ["help"] });
const named = flags._.map(String).flatMap((name) => name === "limits" ? Object.keys(LIMITS) : name);
const suites = named.length > 0 ? named : Object.keys(COMPARISONS);
if (
  flags.help ||
  suites.some((name) => !Object.hasOwn(COMPARISONS, name) && !Object.hasOwn(LIMITS, name))
) {
  console.log(USAGE);
  Deno.exit(flags.help ? 0 : 2);
}

const figures: Figure[] = [];
function report(figure: Figure): void {
  if (figures.push(figure) === 1) {
    printRow("Work", "MariaDB", "Vaquita", "Ratio", "Goal");
    printRow("---", "--:", "--:", "--:", "--:");
  }
  const { work, mariadb, vaquita, ratio, goal } = figure;
  printRow(
    work,
    mariadb,
    vaquita,
    `${ratio.toFixed(2)}×`,
    `${goal}×${ratio < goal ? ", missed" : ""}`,
  );
}

for (const name of suites) {
  if (Object.hasOwn(LIMITS, name)) await LIMITS[name](printRow, Number(flags.scale ?? 1));
  else {
    await using arena = await openArena(
      Number(flags.scale ?? 1),
      new RegExp(String(flags.only ?? "")),
      report,
    );
    await COMPARISONS[name](arena);
  }
}
if (flags.chart) {
  Deno.writeTextFileSync(
    String(flags.chart),
    drawChart(figures.filter((figure) => !figure.isDetail)),
  );
}
