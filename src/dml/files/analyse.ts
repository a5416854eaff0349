/** SELECT … PROCEDURE ANALYSE([members[, bytes]]): one row about each column of the result. */
import type { Task } from "../../base/task.ts";
import {
  ER_UNKNOWN_PROCEDURE,
  ER_WRONG_PARAMCOUNT_TO_PROCEDURE,
  ER_WRONG_PARAMETERS_TO_PROCEDURE,
} from "../../errors/files.ts";
import { ER_WRONG_USAGE } from "../../errors/general.ts";
import type { Execution } from "../../execution/execution.ts";
import { type Outcome, type ResultColumn, sendRows } from "../../execution/results.ts";
import type { SelectStatement } from "../../sql/mod.ts";
import { BIGINT, DEFAULT_COLLATION, nullable, stringType } from "../../values/types.ts";
import { runPlan } from "../running.ts";
import { INNER_QUERIES, sinkOf } from "../select.ts";
import { ColumnProfile, type EnumLimits } from "./column_profile.ts";

const TEXT = nullable(stringType(255, DEFAULT_COLLATION));
/** No ENUM has more members, and the bytes are held in memory. */
const MOST: EnumLimits = { members: 0xffff, bytes: 1 << 20 };

const REPORT: readonly ResultColumn[] = Object.entries({
  Field_name: TEXT,
  Min_value: TEXT,
  Max_value: TEXT,
  Min_length: BIGINT,
  Max_length: BIGINT,
  Empties_or_zeros: BIGINT,
  Nulls: BIGINT,
  Avg_value_or_avg_length: TEXT,
  Std: TEXT,
  Optimal_fieldtype: TEXT,
}).map(([name, type]) => ({ name, type, tableAlias: "" }));

type Procedure = NonNullable<SelectStatement["procedure"]>;

function limitsOf(
  { name, arguments: given }: Procedure,
): EnumLimits {
  if (name.toUpperCase() !== "ANALYSE") throw ER_UNKNOWN_PROCEDURE({ name });
  if (given.length > 2) throw ER_WRONG_PARAMCOUNT_TO_PROCEDURE({ name });
  if (given.some(({ type }) => type !== "integer")) {
    throw ER_WRONG_PARAMETERS_TO_PROCEDURE({ name });
  }
  const [members = 256, bytes = 8192] = given.map(({ text }) => Number(text));
  return { members: Math.min(members, MOST.members), bytes: Math.min(bytes, MOST.bytes) };
}

function fullName({ name, origin, tableAlias }: ResultColumn): string {
  if (origin === undefined) return name;
  return `${origin.table.database}.${tableAlias}.${origin.table.columns[origin.column].name}`;
}

export function analyse(
  execution: Execution,
  { query, into }: SelectStatement,
  procedure: Procedure,
): Task<Outcome> {
  if (into !== undefined) throw ER_WRONG_USAGE({ first: "PROCEDURE", second: "INTO" });
  const limits = limitsOf(procedure);
  return runPlan(execution, INNER_QUERIES, query, function* (prepared, run): Task<Outcome> {
    const { columns } = prepared;
    const profiles = columns.map(({ type }) => new ColumnProfile(type, limits));

    const sink = sinkOf(columns, (row) => profiles.forEach((profile, at) => profile.add(row[at])));
    yield* prepared.query(run, sink);
    const report = profiles.map((profile, at) => [fullName(columns[at]), ...profile.report()]);
    return yield* sendRows(execution.sink, REPORT, report);
  });
}
