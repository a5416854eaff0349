/** The events that carry rows, and the images of rows in them. */
import { ER_REPLICA_CORRUPT_EVENT } from "../../../errors/replica.ts";
import { Payload } from "../../../values/encoding/payload.ts";
import type { JsonNode } from "../../../values/json/node.ts";
import { getCharset } from "../../../values/text/mod.ts";
import type { Value } from "../../../values/types.ts";
import { ColumnCode, EventType } from "../constants.ts";
import { readBinaryJson } from "./binary_json.ts";
import type { CellReader } from "./cells.ts";
import { asCorruption } from "./corruption.ts";
import type { LoggedColumn, RowsEvent } from "./events.ts";

const PATHS = getCharset("utf8mb4");
const OPERATIONS = ["replace", "insert", "remove"] as const;
const HAS_JSON_EDITS = 1;
const NO_COLUMNS: readonly number[] = [];

export interface JsonEdit {
  readonly operation: typeof OPERATIONS[number];
  readonly path: string;
  readonly value: JsonNode;
}

/** By the logged column's position; undefined where the image leaves a column out. */
export type Image = (Value | undefined)[];

export interface RowChange {
  readonly before: Image;
  readonly after: Image;
  /** For the columns whose new value is told by what has changed in it. */
  readonly edits: ReadonlyMap<number, readonly JsonEdit[]> | undefined;
}

function changeOf(type: number): RowsEvent["change"] {
  if (type === EventType.WRITE_ROWS || type === EventType.WRITE_ROWS_V1) return "insert";
  return type === EventType.DELETE_ROWS || type === EventType.DELETE_ROWS_V1 ? "delete" : "update";
}

export function readRows(fields: Payload, type: number): RowsEvent {
  const change = changeOf(type);
  const tableId = fields.uint(6);
  const flags = fields.uint16();
  // Such as the row's partition, which follows from the row anyway. The length counts itself.
  if (type >= EventType.WRITE_ROWS) fields.skip(Math.max(fields.uint16() - 2, 0));
  const count = fields.length();
  const before = change === "insert" ? NO_COLUMNS : readPositions(fields, count);
  const after = change === "delete" ? NO_COLUMNS : readPositions(fields, count);
  const isPartial = type === EventType.PARTIAL_UPDATE_ROWS;
  const images = fields.window(fields.remaining);
  return { kind: "rows", change, tableId, flags, before, after, isPartial, images };
}

function hasBit({ bytes }: Payload, start: number, bit: number): boolean {
  return (bytes[start + (bit >> 3)] & 1 << (bit & 7)) !== 0;
}

function readPositions(fields: Payload, count: number): number[] {
  const start = fields.skip(Math.ceil(count / 8));
  const positions: number[] = [];
  for (let bit = 0; bit < count; bit++) if (hasBit(fields, start, bit)) positions.push(bit);
  return positions;
}

/** `readers` has one for each of the table's `columns`. */
export function* changesIn(
  event: RowsEvent,
  columns: readonly LoggedColumn[],
  readers: readonly CellReader[],
): Generator<RowChange> {
  const last = Math.max(event.before.at(-1) ?? -1, event.after.at(-1) ?? -1);
  if (last >= columns.length) throw ER_REPLICA_CORRUPT_EVENT();
  const fields = Payload.of(event.images);
  if (last < 0 && fields.remaining > 0) throw ER_REPLICA_CORRUPT_EVENT();
  // Under a minimal image, a row of nothing but defaults takes no bytes.
  if (last < 0) yield { before: [], after: [], edits: undefined };
  while (fields.remaining > 0) {
    let change: RowChange;
    try {
      const before = readImage(fields, event.before, readers, undefined);
      const edits = event.isPartial ? findEdited(fields, columns) : undefined;
      change = { before, after: readImage(fields, event.after, readers, edits), edits };
    } catch (error) {
      throw asCorruption(error);
    }
    yield change;
  }
}

function readImage(
  fields: Payload,
  positions: readonly number[],
  readers: readonly CellReader[],
  edits: Map<number, JsonEdit[]> | undefined,
): Image {
  const image: Image = [];
  const nullsAt = fields.skip(positions.length + 7 >> 3);
  for (let index = 0; index < positions.length; index++) {
    const at = positions[index];
    while (image.length < at) image.push(undefined);
    if (hasBit(fields, nullsAt, index)) image.push(null);
    else if (edits?.has(at)) edits.set(at, readEdits(fields.part(fields.uint32())));
    else image.push(readers[at](fields));
  }
  return image;
}

/** One bit for each JSON column of the table, whether the image has it or not. */
function findEdited(fields: Payload, columns: readonly LoggedColumn[]): Map<number, JsonEdit[]> {
  if ((fields.length() & HAS_JSON_EDITS) === 0) return new Map();
  const documents = columns.flatMap(({ code }, at) => code === ColumnCode.JSON ? at : []);
  const start = fields.skip(documents.length + 7 >> 3);
  return new Map(documents.filter((_, bit) => hasBit(fields, start, bit)).map((at) => [at, []]));
}

function readEdits(fields: Payload): JsonEdit[] {
  const edits: JsonEdit[] = [];
  while (fields.remaining > 0) {
    const operation = OPERATIONS.at(fields.uint8());
    if (operation === undefined) throw ER_REPLICA_CORRUPT_EVENT();
    const path = fields.text(fields.length(), PATHS);
    const value = operation === "remove" ? null : readBinaryJson(fields.window(fields.length()));
    edits.push({ operation, path, value });
  }
  return edits;
}
