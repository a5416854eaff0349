/** Where each variable got its value, and which values it can have. */
import type { Execution } from "../../execution/execution.ts";
import { datetimeType, nullable } from "../../values/types.ts";
import { type NamedVariable, VARIABLES } from "../../variables/mod.ts";
import type { ValueSource } from "../../variables/sources.ts";
import type { Listing } from "../information_schema/listing.ts";
import { enumeration, NAME, varchar } from "../information_schema/types.ts";

interface Entry {
  readonly name: string;
  readonly variable: NamedVariable;
  readonly source: ValueSource | undefined;
}

function sourceOf(
  { instance, session }: Execution,
  { name }: NamedVariable,
): ValueSource | undefined {
  return session.variables.sourceOf(name) ?? instance.variables.sourceOf(name);
}

export function variablesInfoListing(): Listing<Entry> {
  const kinds = enumeration("COMPILED", "EXPLICIT", "COMMAND_LINE", "PERSISTED", "DYNAMIC");
  return {
    entries: ({ execution }) =>
      [...VARIABLES].sort(([left], [right]) => left < right ? -1 : 1)
        .map(([name, variable]) => ({ name, variable, source: sourceOf(execution, variable) })),
    columns: {
      VARIABLE_NAME: [NAME, ({ name }) => name],
      VARIABLE_SOURCE: [kinds, ({ source }) => source?.kind ?? "COMPILED"],
      VARIABLE_PATH: [varchar(1024), ({ source }) => source?.path ?? ""],
      // As on MySQL, both are 0 for a variable that is no number.
      MIN_VALUE: [NAME, ({ variable }) => String(variable.domain.range?.[0] ?? 0)],
      MAX_VALUE: [NAME, ({ variable }) => String(variable.domain.range?.[1] ?? 0)],
      SET_TIME: [nullable(datetimeType(6)), ({ source }) => source?.time && source.time / 1000],
      SET_USER: [nullable(varchar(32)), ({ source }) => source?.user],
      SET_HOST: [nullable(varchar(255)), ({ source }) => source?.host],
    },
  };
}
