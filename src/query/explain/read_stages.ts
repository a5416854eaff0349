/** The stage that reads one source. */
import { ROW_KEY, type Source } from "../plan/block.ts";
import { type IndexAccess, isInRowOrder, type MergeAccess } from "../plan/operators.ts";
import type { Reading } from "./readings.ts";
import { type Stage, stage } from "./stage.ts";
import { columnNameOf, type Wording } from "./wording.ts";

export function namesOfColumns(source: Source, columns: readonly number[]): string[] {
  return columns.filter((column) => column !== ROW_KEY).sort((left, right) => left - right)
    .map((column) => columnNameOf(source, column));
}

function factsOf({ read: { source, usedColumns } }: Reading): Stage["facts"] {
  const { alias, table } = source;
  return {
    table_name: table?.name ?? alias,
    alias: table !== undefined && table.name !== alias ? alias : undefined,
    schema_name: table?.database,
    used_columns: namesOfColumns(source, usedColumns),
  };
}

/** `inputs` make the rows of a derived table. */
export function readStage(wording: Wording, reading: Reading, inputs: readonly Stage[]): Stage {
  const { source: { alias, relation }, access } = reading.read;
  if (access.kind === "index") return indexStage(wording, reading, access);
  if (access.kind === "merge") return mergeStage(wording, reading, access);
  if (access.kind === "search") {
    const { name } = access.index;
    const facts = { ...factsOf(reading), index_name: name, index_access_type: "full_text_search" };
    return stage(`Full-text index search on ${alias} using ${name}`, "index", [], facts);
  }
  const verb = relation.kind === "previousRound" ? "Scan new records" : "Table scan";
  const name = alias || (relation.kind === "values" ? "<values>" : `<${relation.kind} temporary>`);
  return stage(`${verb} on ${name}`, "table", inputs, factsOf(reading));
}

function mergeStage(wording: Wording, reading: Reading, access: MergeAccess): Stage {
  const branches = access.branches.map((branch) =>
    indexStage(wording, { ...reading, type: "range" }, branch)
  );
  if (access.operation === "intersect") {
    return stage("Intersect rows sorted by row ID", "rowid_intersection", branches);
  }
  return isInRowOrder(access)
    ? stage("Deduplicate rows sorted by row ID", "rowid_union", branches)
    : stage("Sort-deduplicate by row ID", "index_merge", branches);
}

function indexStage(wording: Wording, reading: Reading, access: IndexAccess): Stage {
  const { read: { source }, type, isIndexOnly = false } = reading;
  const finish = (way: string, rest: string, facts: Stage["facts"] = {}): Stage => {
    const isSingle = type === "const" || type === "eq_ref";
    const words = [
      isSingle && "single-row",
      isIndexOnly && "covering",
      `index ${way} on ${source.alias} using ${access.index.name}${rest}`,
      access.backward && "(reverse)",
    ].filter(Boolean).join(" ");
    return stage(words[0].toUpperCase() + words.slice(1), "index", [], {
      ...factsOf(reading),
      index_name: access.index.name,
      index_access_type: `index_${way.replace(" ", "_")}`,
      covering: isIndexOnly,
      reverse: access.backward || undefined,
      ...facts,
    });
  };
  const { skipping } = access;
  if (skipping?.ends !== undefined) {
    return finish("skip scan for grouping", "", { index_access_type: "group_index_skip_scan" });
  }
  if (skipping?.within !== undefined) {
    const ranges = wording.ranges(source, skipping.within);
    return finish("skip scan", ` over ${ranges.join(" OR ")}`, { ranges });
  }
  if (type === "index") return finish("scan", "");
  if (type === "range") {
    const ranges = wording.ranges(source, access);
    return finish("range scan", ` over ${ranges.join(" OR ")}`, { ranges });
  }
  const condition = wording.lookup(source, access);
  return finish("lookup", ` (${condition})`, { lookup_condition: condition });
}
