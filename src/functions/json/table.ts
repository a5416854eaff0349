/** JSON_TABLE: a document as rows. */
import { ER_MISSING_JSON_TABLE_VALUE, ER_WRONG_JSON_TABLE_VALUE } from "../../errors/json.ts";
import { ER_INVALID_DEFAULT } from "../../errors/schema.ts";
import { SqlError } from "../../errors/sql_error.ts";
import type { DataType } from "../../sql/tree/data_type.ts";
import type { JsonFallback, JsonTableColumn } from "../../sql/tree/query.ts";
import { AdjustedContext, type ValueContext } from "../../values/context.ts";
import { storeConverter } from "../../values/conversion/mod.ts";
import { blameArgument } from "../../values/json/mod.ts";
import { isContainer, type JsonNode, JsonNumber } from "../../values/json/node.ts";
import { parseDocument, parseJsonText } from "../../values/json/parse.ts";
import { printJson } from "../../values/json/print.ts";
import {
  isNumeric,
  JSON_TYPE,
  makeType,
  nullable,
  type SqlType,
  type Value,
} from "../../values/types.ts";
import { TEXT } from "./arguments.ts";
import { findNodes } from "./navigation.ts";
import { parsePath, type Path } from "./path.ts";

export interface CompiledJsonTable {
  readonly columns: { name: string; type: SqlType }[];
  /** `document` is a value of the JSON type. */
  rows(document: string, context: ValueContext): Iterable<Value[]>;
}

/** Computes a column from the value that its row stands for, the `ordinal`th that the path found. */
type Cell = (node: JsonNode, context: ValueContext, ordinal: number) => Value;
type PathColumn = Extract<JsonTableColumn, { type: DataType }>;

/** One COLUMNS clause. Its cells are keyed by their position in the whole table. */
interface Level {
  readonly path: Path;
  readonly cells: Map<number, Cell>;
  readonly nested: Level[];
}

const ORDINALITY_TYPE = makeType("int", { length: 10, unsigned: true, nullable: true });

export function compileJsonTable(
  path: string,
  definitions: readonly JsonTableColumn[],
  resolveType: (type: DataType) => SqlType,
): CompiledJsonTable {
  const columns: CompiledJsonTable["columns"] = [];

  function compileLevel(levelPath: string, levelColumns: readonly JsonTableColumn[]): Level {
    const level: Level = { path: parsePath(levelPath), cells: new Map(), nested: [] };
    for (const column of levelColumns) {
      if (column.kind === "nested") {
        level.nested.push(compileLevel(column.path, column.columns));
        continue;
      }
      const type = column.kind === "ordinality"
        ? ORDINALITY_TYPE
        : nullable(resolveType(column.type));
      const compileCell = column.kind === "exists" ? existsCell : valueCell;
      level.cells.set(
        columns.length,
        column.kind === "ordinality" ? ordinalityCell : compileCell(column, type),
      );
      columns.push({ name: column.name, type });
    }
    return level;
  }

  const top = compileLevel(path, definitions);
  return {
    columns,
    rows(document: string, context: ValueContext): Iterable<Value[]> {
      const nulls = new Array<Value>(columns.length).fill(null);
      return rowsOf(top, parseDocument(document), nulls, strictly(context));
    },
  };
}

/**
 * Nested levels take turns, each with NULL for the others; a row that has none of them stays.
 * Returns whether there was any row.
 */
function* rowsOf(
  level: Level,
  root: JsonNode,
  outerRow: readonly Value[],
  context: ValueContext,
): Generator<Value[], boolean> {
  const nodes = findNodes(root, level.path);
  for (const [index, node] of nodes.entries()) {
    const row = [...outerRow];
    for (const [position, cell] of level.cells) row[position] = cell(node, context, index + 1);
    let hasNested = false;
    for (const nested of level.nested) {
      if (yield* rowsOf(nested, node, row, context)) hasNested = true;
    }
    if (!hasNested) yield row;
  }
  return nodes.length > 0;
}

/** Whatever the statement's mode, a value that does not fit is a matter for ON ERROR. */
function strictly(context: ValueContext): ValueContext {
  return new AdjustedContext(context, true);
}

function ordinalityCell(_node: JsonNode, _context: ValueContext, ordinal: number): Value {
  return ordinal;
}

function existsCell(column: PathColumn, type: SqlType): Cell {
  const path = parsePath(column.path);
  const store = nodeStore(column.name, type);
  return (node: JsonNode, context: ValueContext) =>
    store(new JsonNumber(findNodes(node, path).length > 0 ? "1" : "0"), context);
}

type NodeStore = (node: JsonNode, context: ValueContext) => Value;

function nodeStore(name: string, type: SqlType): NodeStore {
  if (type.kind === "json") return (node: JsonNode) => printJson(node);
  const store = storeConverter(isNumeric(type) ? JSON_TYPE : TEXT, type, name);
  return (node: JsonNode, context: ValueContext) => {
    if (isContainer(node)) throw ER_WRONG_JSON_TABLE_VALUE({ column: name });
    if (node === null) return null;
    const text = typeof node === "string" && !isNumeric(type) ? node : printJson(node);
    return store(text as never, context);
  };
}

/** MySQL wants a default as JSON. MariaDB's plain text is taken for a string. */
function readDefault(fallback: JsonFallback, name: string, type: SqlType): JsonNode | undefined {
  if (typeof fallback === "string") return undefined;
  let node: JsonNode = fallback.json;
  try {
    node = parseJsonText(fallback.json, blameArgument("json_table", 1));
  } catch (error) {
    if (!(error instanceof SqlError) || type.kind === "json") throw error;
  }
  if (isContainer(node) && type.kind !== "json") throw ER_INVALID_DEFAULT({ column: name });
  return node;
}

function valueCell({ name, path: pathText, onEmpty, onError }: PathColumn, type: SqlType): Cell {
  const path = parsePath(pathText);
  const store = nodeStore(name, type);
  const emptyDefault = readDefault(onEmpty, name, type);
  const errorDefault = readDefault(onError, name, type);
  return (node: JsonNode, context: ValueContext) => {
    const found = findNodes(node, path);
    if (found.length === 0) {
      if (onEmpty === "error") throw ER_MISSING_JSON_TABLE_VALUE({ column: name });
      return emptyDefault === undefined ? null : store(emptyDefault, context);
    }
    try {
      return store(found.length === 1 ? found[0] : found, context);
    } catch (error) {
      if (onError === "error" || !(error instanceof SqlError)) throw error;
      return errorDefault === undefined ? null : store(errorDefault, context);
    }
  };
}
