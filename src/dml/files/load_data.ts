/** LOAD DATA and LOAD XML. The file streams through, and its rows are inserted as one statement. */
import { isDue } from "../../base/pace.ts";
import type { Task } from "../../base/task.ts";
import { ER_LOAD_FROM_FIXED_SIZE_ROWS_TO_VAR } from "../../errors/files.ts";
import type { Execution } from "../../execution/execution.ts";
import { affected, type Outcome } from "../../execution/results.ts";
import type { PlanRun } from "../../query/runtime/plan_run.ts";
import type { LoadData } from "../../sql/mod.ts";
import { RowWriter } from "../../table/row_writer.ts";
import { StoredTable } from "../../table/stored_table.ts";
import { isStrict } from "../../values/sql_mode.ts";
import type { Charset } from "../../values/text/mod.ts";
import { runPlan } from "../running.ts";
import {
  type DelimitedFormat,
  DelimitedReader,
  isFixedWidth,
  resolveFormat,
} from "./delimited/mod.ts";
import { FieldSplicer } from "./field_splicer.ts";
import { openInput } from "./input.ts";
import { fileCharset, fixedWidthOf } from "./layout.ts";
import { type LoadPlan, LOADS } from "./load_plan.ts";
import { RowAssembler, variableTypeFor } from "./row_assembler.ts";
import { XmlReader } from "./xml_reader.ts";

/** Room for a value of `max_allowed_packet` in which every byte is escaped, but not much more. */
const LONGEST_ROW_IN_PACKETS = 2.25;
const LONGEST_ROW = 1 << 29;

export function loadData(execution: Execution, statement: LoadData): Task<Outcome> {
  const charset = fileCharset(
    statement.format.charset ?? String(execution.systemVariable("character_set_database")),
  );
  const format = resolveFormat(statement.format, charset.name);
  // SET is planned for the type that its variables will have.
  for (const { kind, name } of statement.targets ?? []) {
    if (kind === "userVariable") {
      execution.userVariables.set(name.toLowerCase(), {
        type: variableTypeFor(charset),
        value: null,
      });
    }
  }
  return runPlan(
    execution,
    LOADS,
    statement,
    (plan, run) => load(execution, statement, plan, run, charset, format),
  );
}

function createReader(
  execution: Execution,
  statement: LoadData,
  { destinations, target }: LoadPlan,
  format: DelimitedFormat,
  charset: Charset,
): DelimitedReader | XmlReader {
  const { rowTag, targets, ignoredLines } = statement;
  const maxRowLength = Math.min(
    Math.ceil(execution.maxAllowedPacket * LONGEST_ROW_IN_PACKETS),
    LONGEST_ROW,
  );
  if (rowTag !== undefined) {
    const { columns } = target.planned.table;
    const fields = destinations.map((destination, at) =>
      charset.encode(
        typeof destination === "number"
          ? columns[destination].name
          : targets?.[at].name ?? destination,
      )
    );
    return new XmlReader({
      fields,
      rowTag: charset.encode(rowTag),
      ignoredRows: ignoredLines,
      maxRowLength,
    });
  }
  const widthOf = (destination: number | string): number => {
    if (typeof destination === "string") throw ER_LOAD_FROM_FIXED_SIZE_ROWS_TO_VAR();
    return fixedWidthOf(target.planned.table.columns[destination].type);
  };
  return new DelimitedReader(format, {
    fieldCount: destinations.length,
    widths: isFixedWidth(format) ? destinations.map(widthOf) : undefined,
    ignoredLines,
    maxRowLength,
  });
}

function* load(
  execution: Execution,
  statement: LoadData,
  plan: LoadPlan,
  run: PlanRun,
  charset: Charset,
  format: DelimitedFormat,
): Task<Outcome> {
  const { local, onDuplicate } = statement;
  // A client cannot be stopped in mid-file, so MySQL lets LOCAL imply IGNORE.
  const ignore = onDuplicate === "ignore" || (local && onDuplicate === "error");
  execution.strict = !ignore && isStrict(execution.sqlMode);
  execution.rowNumber = 0;
  const reader = createReader(execution, statement, plan, format, charset);

  const { target } = plan;
  const duplicateMode = onDuplicate === "replace" ? "exclusive" : "shared";
  const stored = new StoredTable(run, target.planned.table, duplicateMode);
  const writer = new RowWriter(run, stored, {
    target,
    ignore,
    onDuplicate: onDuplicate === "replace" ? "replace" : undefined,
  });
  // In a batch, strings that no key needs go from the file to the row as bytes.
  const splicer = writer.canBatch && reader instanceof DelimitedReader
    ? new FieldSplicer(stored.table, reader)
    : undefined;
  if (splicer !== undefined) stored.beginBatch(splicer);
  const assembler = new RowAssembler(execution, plan, charset, isFixedWidth(format), splicer);
  const input = yield* openInput(execution, statement);
  try {
    let piece: Uint8Array | null;
    do {
      reader.feed(piece = yield* input.read());
      while (reader.next()) {
        execution.rowNumber++;
        const row = assembler.assemble(reader);
        if (target.assign !== undefined) yield* assembler.applyAssignments(row, target.assign);
        const work = writer.insert(row, splicer === undefined ? 0 : 1);
        if (work !== undefined) yield* work;
        if (isDue()) yield;
      }
    } while (piece !== null);
  } finally {
    yield* input.close();
  }
  yield* stored.endBatch();
  return outcomeOf(execution, writer);
}

function outcomeOf(
  execution: Execution,
  { inserted, deleted, firstGenerated }: RowWriter,
): Outcome {
  const { rowNumber: records, diagnostics } = execution;
  if (firstGenerated !== undefined) execution.counters.lastInsertId = firstGenerated;
  const counts = `Records: ${records}  Deleted: ${deleted}  Skipped: ${records - inserted}`;
  return affected(inserted + deleted, `${counts}  Warnings: ${diagnostics.count}`, firstGenerated);
}
