/** `deno task functions`: rewrites the lists at the end of docs/functions.md. */
import { AGGREGATE_FAMILIES, FUNCTION_FAMILIES } from "../src/functions/registry.ts";
import { SPECIAL_CALLS } from "../src/query/bind/calls/special_calls.ts";
import { WINDOW_FUNCTIONS } from "../src/query/bind/grouping/windows.ts";
import { OPERATOR_FUNCTIONS } from "../src/query/bind/operators/conditional.ts";

export const PAGE = new URL("../docs/functions.md", import.meta.url);

const MARKER = "<!-- `deno task functions` writes what follows, from the function tables. -->";

interface Listed {
  readonly arity?: readonly [minimum: number, maximum: number];
  readonly parameters?: readonly unknown[];
  readonly aliases?: readonly string[];
}

type Entry = readonly [name: string, definition: Listed];

/** The planner makes it of SUM and COUNT, so no table has it. */
const AVERAGE: Entry = ["AVG", { arity: [1, 1] }];

/** The planner makes a loop of it. */
const BENCHMARK: Entry = ["BENCHMARK", { arity: [2, 2] }];

function describeArity({ arity, parameters = [] }: Listed): string {
  const [minimum, maximum] = arity ?? [parameters.length, parameters.length];
  if (minimum === maximum) return String(minimum);
  return maximum === Infinity ? `${minimum} or more` : `${minimum} to ${maximum}`;
}

/** Laid out as `deno fmt` would. */
function formatTable(heading: readonly string[], rows: readonly string[][]): string {
  const widths = heading.map((title, column) =>
    Math.max(title.length, ...rows.map((row) => row[column].length))
  );
  const rule = widths.map((width) => "-".repeat(width));
  return [heading, rule, ...rows]
    .map((row) => `| ${row.map((cell, column) => cell.padEnd(widths[column])).join(" | ")} |`)
    .join("\n");
}

function formatSection(title: string, entries: readonly Entry[]): string {
  // Operators are in the tables too, under names that cannot be called.
  const rows = entries.filter(([name]) => /^\w+$/.test(name)).toSorted(([left], [right]) =>
    left < right ? -1 : 1
  ).map(
    ([name, definition]) => [name, describeArity(definition), definition.aliases?.join(", ") ?? ""],
  );
  return `## ${title}\n\n${formatTable(["Function", "Arguments", "Also called"], rows)}`;
}

/** The page with its lists brought up to date. */
export function withCurrentLists(page: string): string {
  const sections = [
    formatSection("Conditions and operators", [...OPERATOR_FUNCTIONS, BENCHMARK]),
    ...Object.entries(FUNCTION_FAMILIES).map(([title, table]) =>
      formatSection(
        title,
        Object.entries(table).map(([name, entry]) => [name, SPECIAL_CALLS.get(name) ?? entry]),
      )
    ),
    formatSection("Group functions", [
      AVERAGE,
      ...AGGREGATE_FAMILIES.flatMap((table) => Object.entries(table)),
    ]),
    formatSection("Window functions", [...WINDOW_FUNCTIONS]),
  ];
  return `${page.split(MARKER)[0]}${[MARKER, ...sections].join("\n\n")}\n`;
}

if (import.meta.main) Deno.writeTextFileSync(PAGE, withCurrentLists(Deno.readTextFileSync(PAGE)));
