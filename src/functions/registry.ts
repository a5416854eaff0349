/** Every SQL function by name: the built-in ones, and those that a program has added. */
import { BASIC_AGGREGATES } from "./basic_aggregates.ts";
import type { AggregateDefinition, FunctionDefinition } from "./definition.ts";
import { DIAGNOSTIC_FUNCTIONS } from "./diagnostics.ts";
import { GEOMETRY_AGGREGATES, GEOMETRY_FUNCTIONS } from "./geometry/mod.ts";
import { GTID_FUNCTIONS } from "./gtids.ts";
import { JSON_AGGREGATES, JSON_FUNCTIONS } from "./json/mod.ts";
import { LATER_NAMES } from "./later_names.ts";
import { NUMERIC_AGGREGATES, NUMERIC_FUNCTIONS } from "./numeric/mod.ts";
import { SESSION_FUNCTIONS } from "./session.ts";
import { SYS_FUNCTIONS } from "./sys.ts";
import { TEMPORAL_FUNCTIONS } from "./temporal/mod.ts";
import { TEXT_FUNCTIONS } from "./text/mod.ts";
import { XML_FUNCTIONS } from "./xml/mod.ts";

export const FUNCTION_FAMILIES = {
  "Text": TEXT_FUNCTIONS,
  "Numbers": NUMERIC_FUNCTIONS,
  "Dates and times": TEMPORAL_FUNCTIONS,
  "JSON": JSON_FUNCTIONS,
  "Geometry": GEOMETRY_FUNCTIONS,
  "XML": XML_FUNCTIONS,
  "Connection": SESSION_FUNCTIONS,
  "Replication": GTID_FUNCTIONS,
  "Diagnostics": DIAGNOSTIC_FUNCTIONS,
} as const;

export const AGGREGATE_FAMILIES = [
  BASIC_AGGREGATES,
  NUMERIC_AGGREGATES,
  JSON_AGGREGATES,
  GEOMETRY_AGGREGATES,
] as const;

function byEveryName<Definition extends { readonly aliases?: readonly string[] }>(
  tables: readonly Readonly<Record<string, Definition>>[],
): Map<string, Definition> {
  const definitions = new Map<string, Definition>();
  for (const [name, definition] of tables.flatMap((table) => Object.entries(table))) {
    for (const alias of [name, ...definition.aliases ?? []]) definitions.set(alias, definition);
  }
  return definitions;
}

const FUNCTIONS = byEveryName([...Object.values(FUNCTION_FAMILIES), SYS_FUNCTIONS]);
const AGGREGATES = byEveryName(AGGREGATE_FAMILIES);

/** Names are in capitals. */
export class FunctionRegistry {
  constructor(private readonly added = new Map<string, FunctionDefinition>()) {}

  find(name: string): FunctionDefinition | undefined {
    return this.added.get(name) ?? FUNCTIONS.get(name);
  }

  isAdded(name: string): boolean {
    return this.added.has(name);
  }

  isTaken(name: string): boolean {
    return this.isAdded(name) ||
      ((FUNCTIONS.has(name) || AGGREGATES.has(name)) && !LATER_NAMES.has(name));
  }

  findAggregate(name: string): AggregateDefinition | undefined {
    return this.isAdded(name) ? undefined : AGGREGATES.get(name);
  }

  add(name: string, definition: FunctionDefinition): void {
    for (const alias of [name, ...definition.aliases ?? []]) {
      this.added.set(alias.toUpperCase(), definition);
    }
  }

  copy(): FunctionRegistry {
    return new FunctionRegistry(new Map(this.added));
  }
}
