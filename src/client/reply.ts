/** Follows the server's reply to one command, packet by packet. */
import type { SqlError } from "../errors/sql_error.ts";
import { ServerError } from "./failures.ts";
import { Fields } from "./fields.ts";

export type ColumnKind = "number" | "text" | "binary" | "bit" | "geometry";

export interface Column {
  readonly name: string;
  readonly kind: ColumnKind;
}

export interface Outcome {
  /** Undefined if the statement gave a result set. */
  readonly affectedRows?: number;
  readonly warnings: number;
  readonly status: number;
  readonly info: string;
}

/** A statement such as CALL has several results, each of which ends with `finish`. */
export interface ReplyListener {
  columns?(columns: readonly Column[]): void;
  row?(fields: Fields): void;
  finish?(outcome: Outcome): void;
  /** The content for LOAD DATA LOCAL. Anything else refuses the server's request. */
  localFile?(path: string): AsyncIterable<Uint8Array> | SqlError | undefined;
}

export const ServerStatus = {
  IN_TRANSACTION: 1,
  AUTOCOMMIT: 2,
  MORE_RESULTS: 8,
  NO_BACKSLASH_ESCAPES: 512,
};

const Marker = { OK: 0, LOCAL_FILE: 0xfb, END: 0xfe, ERROR: 0xff };
/** A row may begin like an end packet, but is then longer. */
const LONGEST_END_PACKET = 8;
const BINARY_COLLATION = 63;
const NUMBER_TYPES = new Set([0, 1, 2, 3, 4, 5, 8, 9, 13, 246]);
const STRING_TYPES = new Set([15, 249, 250, 251, 252, 253, 254]);
const BIT_TYPE = 16;
const GEOMETRY_TYPE = 255;
const NAMES_BEFORE_ALIAS = 4;
const FIXED_PART_OF_COLUMN = 12;

export class Reply {
  private readonly fields = new Fields();
  private expecting: "result" | "columns" | "rows" = "result";
  private columns: Column[] = [];

  constructor(
    private readonly listener: ReplyListener,
    private readonly sendFile: (path: string) => void,
  ) {}

  /** Returns how the reply ended, if this packet is its last. */
  take(bytes: Uint8Array, start: number, end: number): Outcome | ServerError | undefined {
    const fields = this.fields.open(bytes, start, end);
    const marker = bytes[start];
    if (marker === Marker.ERROR) return readError(fields);
    if (this.expecting === "result") return this.beginResult(marker, fields);
    if (marker === Marker.END && end - start <= LONGEST_END_PACKET) return this.endList(fields);
    if (this.expecting === "rows") this.listener.row?.(fields);
    else this.columns.push(readColumn(fields));
  }

  private beginResult(marker: number, fields: Fields): Outcome | undefined {
    fields.integer(1);
    if (marker === Marker.OK) return this.finish(readOk(fields));
    if (marker === Marker.LOCAL_FILE) this.sendFile(fields.remainingText());
    else {
      this.expecting = "columns";
      this.columns = [];
    }
  }

  private endList(fields: Fields): Outcome | undefined {
    if (this.expecting === "columns") {
      this.expecting = "rows";
      this.listener.columns?.(this.columns);
      return undefined;
    }
    fields.integer(1);
    return this.finish({ warnings: fields.integer(2), status: fields.integer(2), info: "" });
  }

  private finish(outcome: Outcome): Outcome | undefined {
    this.expecting = "result";
    const isLast = (outcome.status & ServerStatus.MORE_RESULTS) === 0;
    this.listener.finish?.(outcome);
    return isLast ? outcome : undefined;
  }
}

function readOk(fields: Fields): Outcome {
  const affectedRows = fields.packedInteger();
  fields.packedInteger();
  const status = fields.integer(2);
  const warnings = fields.integer(2);
  const info = fields.end < fields.limit ? fields.nextText() ?? "" : "";
  return { affectedRows, status, warnings, info };
}

export function readError(fields: Fields): ServerError {
  fields.integer(1);
  const errno = fields.integer(2);
  const text = fields.remainingText();
  if (!text.startsWith("#")) return new ServerError(errno, "HY000", text);
  return new ServerError(errno, text.slice(1, 6), text.slice(6));
}

function readColumn(fields: Fields): Column {
  for (let skipped = 0; skipped < NAMES_BEFORE_ALIAS; skipped++) fields.next();
  const name = fields.nextText() ?? "";
  // MariaDB puts more between the names and the fixed part.
  fields.end = fields.limit - FIXED_PART_OF_COLUMN;
  const collation = fields.integer(2);
  fields.integer(4);
  return { name, kind: kindOf(fields.integer(1), collation) };
}

function kindOf(type: number, collation: number): ColumnKind {
  if (NUMBER_TYPES.has(type)) return "number";
  if (type === BIT_TYPE) return "bit";
  if (type === GEOMETRY_TYPE) return "geometry";
  return collation === BINARY_COLLATION && STRING_TYPES.has(type) ? "binary" : "text";
}
