/**
 * ANALYZE TABLE … UPDATE HISTOGRAM and DROP HISTOGRAM. Others go on while the rows are counted; the
 * table is taken alone only to store the result in its definition.
 *
 * @module
 */
import { isSameObject, type QualifiedName, sameName } from "../../authorization/object_names.ts";
import { foldName } from "../../base/fold_name.ts";
import { sortInSteps } from "../../base/sort_in_steps.ts";
import type { Task } from "../../base/task.ts";
import * as histograms from "../../catalog/histograms/mod.ts";
import type { Table } from "../../catalog/table.ts";
import { ROW_TREE } from "../../catalog/table_shape.ts";
import { columnReader, openCursor, scanRows } from "../../ddl/bulk/scan.ts";
import type { SchemaLocks } from "../../ddl/locking.ts";
import { withSchemaLocks } from "../../ddl/mod.ts";
import { ER_DATA_OUT_OF_RANGE } from "../../errors/general.ts";
import { ER_NONUNIQ_TABLE } from "../../errors/queries.ts";
import { ER_DUP_FIELDNAME } from "../../errors/schema.ts";
import { SqlError } from "../../errors/sql_error.ts";
import type { Execution } from "../../execution/execution.ts";
import type { HistogramChange } from "../../sql/tree/table.ts";
import { blameArgument } from "../../values/json/mod.ts";
import { parseJsonText } from "../../values/json/parse.ts";
import { comparatorOf, folderOf } from "../../values/ordering.ts";
import { sliceCharacters } from "../../values/text/mod.ts";
import { isByteString, type Present, type SqlType } from "../../values/types.ts";
import type { Message } from "./messages.ts";

const DEFAULT_BUCKETS = 100;
const COMPARED_CHARACTERS = 42;
/** About what counting one value takes. */
const BYTES_PER_NUMBER = 64;
const BYTES_PER_TEXT = 256;

type Options = Pick<histograms.Histogram, "bucketLimit" | "updatesItself">;

/** What is wrong with the statement itself fails it. Anything else is a row of its answer. */
export function checkHistogramChange(
  names: readonly QualifiedName[],
  { columns, buckets = DEFAULT_BUCKETS }: HistogramChange,
): void {
  if (buckets < 1 || buckets > histograms.MAX_BUCKETS) {
    throw ER_DATA_OUT_OF_RANGE({ type: "Number of buckets", expression: "ANALYZE TABLE" });
  }
  const column = columns.find((name, at) =>
    columns.findIndex((other) => sameName(other, name)) < at
  );
  if (column !== undefined) throw ER_DUP_FIELDNAME({ column });
  const table = names.find((name, at) =>
    names.findIndex((other) => isSameObject(other, name)) < at
  );
  if (table !== undefined) throw ER_NONUNIQ_TABLE({ table: table.name });
}

export function* changeHistograms(
  execution: Execution,
  name: QualifiedName,
  change: HistogramChange,
): Task<Message[]> {
  if (execution.temporaryTables.find(name.database, name.name) !== undefined) {
    return [["Error", "Cannot create histogram statistics for a temporary table."]];
  }
  if (execution.instance.catalog.hasView(name.database, name.name)) {
    return [["Error", "Cannot create histogram statistics for a view."]];
  }
  if (change.data !== undefined && change.columns.length > 1) {
    return [[
      "Error",
      "Only one column can be specified while modifying histogram statistics with JSON data.",
    ]];
  }
  return yield* revise(execution, name, function* (revision: Revision): Task<Message[]> {
    const messages: Message[] = [];
    const columns = change.columns.toSorted((left, right) =>
      foldName(left) < foldName(right) ? -1 : 1
    );
    for (const column of columns) {
      messages.push(...yield* revision.apply(column, change));
    }
    return messages;
  });
}

/** Makes anew those that were asked for with AUTO UPDATE. */
export function* renewHistograms(execution: Execution, table: Table): Task {
  const renewable = (of: Table): [number, Options][] =>
    [...histograms.histogramsOf(of)].filter(([, { updatesItself }]) => updatesItself);
  if (renewable(table).length === 0) return;
  yield* revise(execution, table, function* (revision: Revision): Task {
    for (const [column, options] of renewable(revision.table)) {
      yield* revision.count(column, options);
    }
  });
}

function revise<Result>(
  execution: Execution,
  name: QualifiedName,
  work: (revision: Revision) => Task<Result>,
): Task<Result> {
  return withSchemaLocks(execution, function* (locks: SchemaLocks): Task<Result> {
    yield* locks.lockNames([name]);
    const revision = new Revision(execution, yield* locks.lockWritableTable(name, "read"));
    const result = yield* work(revision);
    yield* revision.save(locks);
    return result;
  });
}

class Revision {
  /** By the names of their columns. */
  private readonly documents: Map<string, string>;
  private isChanged = false;

  constructor(private readonly execution: Execution, readonly table: Table) {
    this.documents = new Map(
      table.definition.histograms?.map(({ column, document }) => [column, document]),
    );
  }

  *apply(written: string, change: HistogramChange): Task<Message[]> {
    const { table } = this;
    const position = table.findColumn(written);
    const column = table.columns[position];
    if (change.action === "drop") {
      if (!this.documents.delete(column?.name)) {
        return [["Error", `No histogram statistics found for column '${written}'.`]];
      }
      this.isChanged = true;
      return [["status", `Histogram statistics removed for column '${written}'.`]];
    }
    const refusal = (
      reason: string,
    ): Message[] => [["Error", `The column '${written}' ${reason}.`]];
    if (column === undefined || column.hidden === "internal") return refusal("does not exist");
    if (histograms.dataTypeOf(column.type) === undefined) {
      return refusal("has an unsupported data type");
    }
    if (histograms.isUniqueAlone(table.definition.indexes, position)) {
      return refusal("is covered by a single-part unique index");
    }
    const { buckets: bucketLimit = DEFAULT_BUCKETS, updatesItself = false, data } = change;
    if (data === undefined) yield* this.count(position, { bucketLimit, updatesItself });
    else {
      const complaints = this.adopt(position, data);
      if (complaints.length > 0) return complaints;
    }
    return [["status", `Histogram statistics created for column '${column.name}'.`]];
  }

  /** Returns what is wrong with the text. */
  private adopt(position: number, text: string): Message[] {
    const { database, name: table, columns: { [position]: { name, type } } } = this.table;
    const failure: Message = [
      "Error",
      `Unable to build histogram statistics for column '${name}' in table '${database}'.'${table}'`,
    ];
    try {
      this.put(
        position,
        histograms.readHistogram(parseJsonText(text, blameArgument("UPDATE HISTOGRAM", 1)), type),
      );
      return [];
    } catch (error) {
      if (error instanceof SqlError) {
        return [["Error", error], failure, ["Error", "JSON format error."]];
      }
      if (error instanceof histograms.BadHistogram) return [failure, ["Error", error.message]];
      throw error;
    }
  }

  /** Takes rows from all over the table, as many as `histogram_generation_max_mem_size` has room for. */
  *count(position: number, { bucketLimit, updatesItself }: Options): Task {
    const { execution, table } = this;
    const { type } = table.columns[position];
    const fold = type.kind === "string" ? folderOf(type) : undefined;
    const room = execution.variables.number("histogram_generation_max_mem_size") /
      (fold ? BYTES_PER_TEXT : BYTES_PER_NUMBER);
    const samplingRate = Math.min(room / table.store.rowCount, 1);
    const read = columnReader(execution, table, [position]);
    const counts = new Map<Present, histograms.ValueCount>();
    let nulls = 0;
    yield* scanRows(execution, openCursor(execution, table, ROW_TREE), (cursor) => {
      // The multiples of an irrational number fall in step with no pattern in the rows.
      if (execution.rowNumber * Math.SQRT2 % 1 >= samplingRate) return;
      const whole = read(cursor)[position];
      if (whole === null) return void nulls++;
      const value = comparedPart(type, whole);
      const key = fold?.(value as string) ?? value;
      const entry = counts.get(key) ?? { value, count: 0 };
      entry.count++;
      counts.set(key, entry);
    });
    const compare = comparatorOf(type);
    const sorted = yield* sortInSteps(
      [...counts.values()],
      (left, right) => compare(left.value, right.value),
    );
    this.put(
      position,
      histograms.buildHistogram(sorted, nulls, { bucketLimit, updatesItself, samplingRate }),
    );
  }

  private put(position: number, histogram: histograms.Histogram): void {
    const { name, type } = this.table.columns[position];
    this.documents.set(name, histograms.printHistogram(histogram, type, this.execution.startedAt));
    this.isChanged = true;
  }

  *save(locks: SchemaLocks): Task {
    if (!this.isChanged) return;
    const { database, name, definition: old } = this.table;
    const kept = Array.from(this.documents, ([column, document]) => ({ column, document }));
    const definition = { ...old, histograms: kept.length > 0 ? kept : undefined };
    yield* locks.lockTable(this.table, "exclusive");
    yield* locks.change({ files: [], redefinitions: [{ database, name, definition }] });
  }
}

function comparedPart(type: SqlType, value: Present): Present {
  if (typeof value !== "string") return value;
  return isByteString(type)
    ? value.slice(0, COMPARED_CHARACTERS)
    : sliceCharacters(value, 0, COMPARED_CHARACTERS);
}
