/** Turns PARTITION BY, and the partitions that ALTER TABLE lists, into a definition. */
import { sameName } from "../../authorization/object_names.ts";
import type {
  PartitionDefinition,
  PartitioningDefinition,
  PartitionOptions,
  SchemeDefinition,
} from "../../catalog/partitions/definition.ts";
import { columnsOfScheme } from "../../catalog/partitions/partitioning.ts";
import { ER_NOT_SUPPORTED_YET } from "../../errors/general.ts";
import * as errors from "../../errors/partitions.ts";
import { ER_CHECK_NOT_IMPLEMENTED } from "../../errors/statements.ts";
import type { Execution } from "../../execution/execution.ts";
import {
  type PartitionBy,
  type PartitionClause,
  type PartitionScheme,
  printExpression,
  type SubpartitionClause,
} from "../../sql/mod.ts";
import { inMySqlForm } from "../../sql/printer/mysql_forms.ts";
import { findNodes, replaceColumns } from "../../sql/search.ts";
import { allows } from "../../values/dialect.ts";
import { sliceCharacters } from "../../values/text/mod.ts";
import { asSyntaxError, requireAllowed, unknownColumn } from "./expressions.ts";
import { checkScheme, MAX_LEAVES, type Subject } from "./rules.ts";
import { defineValues } from "./values.ts";

const MAX_COMMENT_LENGTH = 1024;
const OWN_TABLESPACE = "innodb_file_per_table";

/** `isEngineNamed` says whether the statement has ENGINE among the table's own options. */
export function definePartitioning(
  subject: Subject,
  written: PartitionBy,
  isEngineNamed: boolean,
): PartitioningDefinition {
  const listed = written.partitions;
  const count = countOf(written.scheme, "partitions", listed.length > 0 ? [listed.length] : []);
  const sublists = listed.map(({ subpartitions }) => subpartitions.length);
  const hasSublists = sublists.some((length) => length > 0);
  const { method } = written.scheme;
  const hashes = method === "HASH" || method === "KEY";
  if (written.subscheme === undefined ? hasSublists : hashes) throw errors.ER_SUBPARTITION_ERROR();
  const leafCount = written.subscheme &&
    countOf(written.subscheme, "subpartitions", hasSublists ? sublists : []);
  if (!hashes && listed.length === 0) throw errors.ER_PARTITIONS_MUST_BE_DEFINED_ERROR({ method });
  if (count * (leafCount ?? 1) > MAX_LEAVES) throw errors.ER_TOO_MANY_PARTITIONS_ERROR();
  checkEngines(listed, isEngineNamed);

  const scheme = defineScheme(subject, written.scheme, listed.length > 0);
  const subscheme = written.subscheme && defineScheme(subject, written.subscheme, hasSublists);
  checkScheme(subject, scheme, "PARTITION");
  if (subscheme !== undefined) checkScheme(subject, subscheme, "SUBPARTITION");
  const clauses = listed.length > 0 ? listed : numberedClauses(0, count);
  const partitions = definePartitions(
    subject,
    { scheme, leafCount, kept: [], isWithMethod: true },
    clauses,
  );
  return { scheme, subscheme, partitions };
}

/** `lengths` are those of the lists that name them one by one. */
function countOf({ count }: PartitionScheme, parts: string, lengths: readonly number[]): number {
  if (count === 0) throw errors.ER_NO_PARTS_ERROR({ parts });
  const agreed = count ?? lengths.at(0) ?? 1;
  if (lengths.some((length) => length !== agreed)) {
    throw asSyntaxError(errors.ER_PARTITION_WRONG_NO_PART_ERROR({ parts }), parts);
  }
  return agreed;
}

/** Where the table names no engine, all partitions must name one or none. */
export function checkEngines(clauses: readonly PartitionClause[], isEngineNamed: boolean): void {
  const engines = clauses.flatMap(({ options, subpartitions }): (string | undefined)[] =>
    subpartitions.length === 0
      ? [options.ENGINE]
      : subpartitions.map((each) => each.options.ENGINE ?? options.ENGINE)
  );
  const different = new Set(
    engines.map((engine) => engine?.toLowerCase() ?? (isEngineNamed ? "innodb" : undefined)),
  );
  if (isEngineNamed) different.add("innodb");
  if (different.size > 1) throw errors.ER_MIX_HANDLER_ERROR();
  const [engine = "innodb"] = different;
  if (engine !== "innodb") {
    throw ER_CHECK_NOT_IMPLEMENTED({ feature: "native partitioning" });
  }
}

function defineScheme(
  { name, definition }: Subject,
  written: PartitionScheme,
  isListed: boolean,
): SchemeDefinition {
  const { method, expression, algorithm, count } = written;
  const traits = {
    method,
    isLinear: written.isLinear || undefined,
    hasOldHash: algorithm === 1 || undefined,
    declared: isListed ? "listed" : count === undefined ? "implied" : "counted",
  } as const;
  if (expression === undefined) return { ...traits, columns: written.columns ?? [] };
  if (findNodes(expression, "subquery").length > 0) {
    throw asSyntaxError(errors.ER_PARTITION_FUNCTION_IS_NOT_ALLOWED(), printExpression(expression));
  }
  requireAllowed(expression);
  const columns = new Set<string>();
  const resolved = replaceColumns(inMySqlForm(expression), (reference) => {
    const column = definition.columns.find((each) => sameName(each.name, reference.name));
    if (column === undefined || (reference.table ?? name) !== name) throw unknownColumn(reference);
    columns.add(column.name);
    return { kind: "column", name: column.name };
  });
  return { ...traits, expression: printExpression(resolved), columns: [...columns] };
}

export function numberedClauses(first: number, count: number): PartitionClause[] {
  return Array.from(
    { length: count },
    (_, at) => ({ name: `p${first + at}`, options: {}, subpartitions: [] }),
  );
}

interface Surroundings {
  readonly scheme: SchemeDefinition;
  /** The subpartitions of each partition, if there are any. */
  readonly leafCount: number | undefined;
  /** The partitions that stay, and whose ids are taken. */
  readonly kept: readonly PartitionDefinition[];
  readonly isWithMethod: boolean;
}

export function definePartitions(
  subject: Subject,
  { scheme, leafCount, kept, isWithMethod }: Surroundings,
  clauses: readonly PartitionClause[],
): PartitionDefinition[] {
  const { execution, definition } = subject;
  const columns = scheme.expression === undefined
    ? columnsOfScheme(definition, scheme).map((column) => definition.columns[column])
    : undefined;
  const taken = new Set(kept.flatMap(({ leaves }) => leaves.map(({ id }) => id)));
  let lastId = -1;
  const takeId = (): number => {
    do lastId++; while (taken.has(lastId));
    return lastId;
  };
  return clauses.map((clause) => {
    const values = defineValues({ execution, scheme, columns, isWithMethod }, clause);
    const leaves = leafClauses(clause, leafCount).map(({ name, options }) => (
      { id: takeId(), name, options: keptOptions(execution, { ...clause.options, ...options }) }
    ));
    const options = leafCount === undefined
      ? leaves[0].options
      : keptOptions(execution, clause.options);
    return { name: clause.name, values, options, leaves };
  });
}

function leafClauses(
  clause: PartitionClause,
  leafCount: number | undefined,
): readonly SubpartitionClause[] {
  const { name, subpartitions } = clause;
  if (subpartitions.length === 0) {
    if (leafCount === undefined) return [clause];
    return Array.from({ length: leafCount }, (_, at) => ({ name: `${name}sp${at}`, options: {} }));
  }
  if (leafCount === undefined) throw errors.ER_SUBPARTITION_ERROR();
  if (subpartitions.length !== leafCount) throw errors.ER_ADD_PARTITION_SUBPART_ERROR();
  return subpartitions;
}

/** All partitions lie in the table's file, wherever they ask to be. */
function keptOptions(execution: Execution, written: PartitionOptions): PartitionOptions {
  const kept: Record<string, string> = {};
  for (const [name, value] of Object.entries(written)) {
    if (name.endsWith(" DIRECTORY")) {
      execution.note(ER_NOT_SUPPORTED_YET({ feature: name }), "Warning");
    } else if (name === "COMMENT") kept[name] = sliceCharacters(value, 0, MAX_COMMENT_LENGTH);
    else if (name === "TABLESPACE" && value !== OWN_TABLESPACE) {
      if (!allows(execution.sqlMode, "faulty PARTITION BY is ignored")) {
        throw errors.ER_TABLESPACE_MISSING_WITH_NAME({ name: value });
      }
    } else if (name !== "ENGINE") kept[name] = value;
  }
  return kept;
}
