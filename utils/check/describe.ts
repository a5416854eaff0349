/** What `check` prints for `-d`, `-i` and `-a`. */
import { formatDataType } from "../../src/catalog/data_types.ts";
import { type Index, ROW_TREE, type TableShape } from "../../src/catalog/table_shape.ts";
import { PAGE_SIZE } from "../../src/storage/mod.ts";
import type { TableFile } from "../../src/storage/table_file.ts";
import { NODE_CAPACITY } from "../../src/storage/tree/node.ts";
import type { CheckReport } from "../../src/table/files/check_file.ts";
import { keyNameOf } from "../../src/table/files/stored_rows.ts";

type Cell = string | number | bigint;

/** Numbers stand to the right of their column, and words to the left. */
export function formatTable(heading: readonly string[], rows: readonly Cell[][]): string {
  const all = heading.length > 0 ? [heading, ...rows] : rows;
  const widths = all[0].map((_, column) => Math.max(...all.map((row) => `${row[column]}`.length)));
  const isNumeric = (column: number): boolean =>
    heading.length > 0 && rows.every((row) => /^[\d.]+%?$/.test(`${row[column]}`));
  const pad = (cell: Cell, column: number): string =>
    isNumeric(column) ? `${cell}`.padStart(widths[column]) : `${cell}`.padEnd(widths[column]);
  return all.map((row) => `  ${row.map(pad).join("  ")}`.trimEnd()).join("\n");
}

function percent(part: number, whole: number): string {
  return `${whole === 0 ? 0 : Math.round(100 * part / whole)}%`;
}

function partsOf(shape: TableShape, { definition }: Index): string {
  return definition.parts.map(({ column, prefixLength, descending }) => {
    const prefix = prefixLength ? `(${prefixLength})` : "";
    return `${shape.columns[column].name}${prefix}${descending ? " DESC" : ""}`;
  }).join(", ");
}

function factsOf(file: TableFile, shape: TableShape, isVerbose: boolean): Cell[][] {
  const { space, header, packed } = file;
  const { headLength, endsOffset } = shape.layout;
  const freePages = file.unusedPages().reduce((sum, isUnused) => sum + isUnused, 0);
  const facts: Cell[][] = [
    ["Format:", packed === undefined ? "plain" : "packed, read-only"],
    ["Rows:", file.tree(ROW_TREE).entries],
    ["Row length:", headLength === endsOffset ? headLength : `${headLength} or more`],
    ["File length:", space.file.size()],
    ["Pages:", `${space.pageCount} of ${PAGE_SIZE} bytes, ${freePages} free`],
  ];
  if (shape.autoIncrementColumn >= 0) facts.push(["Auto increment:", file.nextAutoIncrement]);
  if (shape.versions.areSeveral) facts.push(["Row versions:", shape.versions.layouts.length]);
  if (!isVerbose) return facts;
  const created = new Date(1000 * shape.definition.createdAt).toISOString();
  return [
    ...facts,
    ["Created:", `${created.slice(0, 10)} ${created.slice(11, 19)} UTC`],
    ["Collation:", shape.definition.collation],
    ["Generation:", header?.generation ?? ""],
  ];
}

/** Reads only the header. */
export function describeTable(file: TableFile, shape: TableShape, isVerbose: boolean): string {
  const parts = [formatTable([], factsOf(file, shape, isVerbose))];
  const keys = shape.indexes.map((index): Cell[] => {
    const { entries, pages, root } = file.tree(index.tree);
    return [index.name, index.definition.kind, partsOf(shape, index), entries, pages, root];
  });
  const heading = ["Key", "Kind", "Columns", "Entries", "Pages", "Root"];
  if (keys.length > 0) parts.push(formatTable(heading, keys));
  const columns = shape.columns.map(({ name, type }, column): Cell[] => {
    const { offset, width } = shape.layout.fields[column];
    return [name, formatDataType(type), type.nullable ? "yes" : "no", offset, width || "varies"];
  });
  if (isVerbose) parts.push(formatTable(["Column", "Type", "Null", "Start", "Length"], columns));
  return parts.join("\n\n");
}

export function describeUsage(shape: TableShape, { surveys }: CheckReport): string {
  const rows = surveys.flatMap((survey, tree): Cell[][] => {
    const { entries, levels, pages, overflowPages, usedBytes, fileBytes } = survey;
    if (pages === 0 && tree !== ROW_TREE) return [];
    const used = percent(usedBytes, (pages - overflowPages) * NODE_CAPACITY);
    const perEntry = (fileBytes / Math.max(1, entries)).toFixed(1);
    const sizes = [pages, overflowPages, used, fileBytes, perEntry];
    return [[keyNameOf(shape, tree), entries, levels, ...sizes]];
  });
  const heading = ["Key", "Entries", "Levels", "Pages", "Overflow", "Used", "Bytes", "Per entry"];
  return formatTable(heading, rows);
}

export function describeDistribution(shape: TableShape, report: CheckReport): string {
  const rows = shape.indexes.flatMap(({ name, tree, columns }) =>
    (report.distinct[tree] ?? []).map((count, part): Cell[] => {
      const rowsPerValue = report.surveys[tree].entries / Math.max(1, count);
      return [name, shape.columns[columns[part]].name, count, rowsPerValue.toFixed(1)];
    })
  );
  return formatTable(["Key", "Up to column", "Distinct", "Rows/key"], rows);
}
