/** Runs golden scripts on an engine in this process. As a program, it records their output. */
import type { Connection } from "../../src/engine/connection.ts";
import { Engine } from "../../src/engine/engine.ts";
import type { SqlError } from "../../src/errors/sql_error.ts";
import { type CollectedResult, ResultCollector } from "../../src/execution/results.ts";
import { MemoryDisk } from "../../src/storage/mod.ts";
import { unicodeFormatter } from "../../src/values/conversion/mod.ts";
import { bytesOf } from "../../src/values/text/mod.ts";
import { isByteString } from "../../src/values/types.ts";
import {
  type Answer,
  type Cell,
  findScripts,
  formatScript,
  parseScript,
  runScript,
  type Script,
  variablesOf,
} from "./golden.ts";

/** An internal error is printed with its stack, and fails the script. */
export async function runOnEngine(
  script: Script,
): Promise<{ outputs: string[][]; faults: number }> {
  const variables = new Map(Object.entries(variablesOf(script)));
  const engine = await Engine.open(new MemoryDisk(), { variables });
  const connections = new Map<string, Connection>();
  let faults = 0;
  engine.hooks.internalError = (error, sql) => {
    faults++;
    console.error(`Internal error in ${sql}\n`, error);
  };
  try {
    const outputs = await runScript(script, (name, sql) => {
      if (!connections.has(name)) {
        connections.set(name, engine.connect());
        connections.get(name)!.session.database = "test";
      }
      return ask(connections.get(name)!, sql);
    });
    return { outputs, faults };
  } finally {
    await engine.close();
  }
}

async function ask(connection: Connection, sql: string): Promise<Answer> {
  const collector = new ResultCollector();
  let error: SqlError | undefined;
  try {
    await connection.query(sql, collector, true);
  } catch (thrown) {
    error = thrown as SqlError;
  }
  const { results } = collector;
  return {
    rowSets: results.filter(({ outcome }) => outcome.hasRows).map(asText),
    affectedRows: results.at(-1)?.outcome.affectedRows ?? 0,
    warnings: connection.session.diagnostics.ownCount,
    error,
  };
}

function asText({ columns, rows }: CollectedResult): Answer["rowSets"][number] {
  const formatters = columns.map(({ type }) => {
    const format = unicodeFormatter(type);
    const isBinary = isByteString(type) || type.kind === "bit";
    return (value: never): Cell => isBinary ? bytesOf(format(value)) : format(value).toWellFormed();
  });
  return {
    names: columns.map(({ name }) => name),
    rows: rows.map((row) =>
      row.map((value, index) => value === null ? null : formatters[index](value as never))
    ),
  };
}

if (import.meta.main) {
  if (Deno.args.length === 0) throw new Error("Name the scripts or folders to record");
  for (const path of findScripts(Deno.args)) {
    const text = Deno.readTextFileSync(path);
    const script = parseScript(text);
    const { outputs, faults } = await runOnEngine(script);
    const recorded = formatScript(script, outputs);
    if (recorded !== text) Deno.writeTextFileSync(path, recorded);
    console.log(`${recorded === text ? "unchanged" : "recorded "} ${path}`);
    if (faults > 0) Deno.exitCode = 1;
  }
}
