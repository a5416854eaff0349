/** The event that describes a table to the row events after it. */
import { ER_REPLICA_CORRUPT_EVENT } from "../../../errors/replica.ts";
import { Payload } from "../../../values/encoding/payload.ts";
import { getCharset } from "../../../values/text/mod.ts";
import { MAX_TEMPORAL_SCALE } from "../../../values/types.ts";
import { ColumnCode, TableMetadata } from "../constants.ts";
import type { LoggedColumn, TableMapEvent } from "./events.ts";

const NAMES = getCharset("utf8mb4");

const WITH_SIGN: ReadonlySet<number> = new Set([
  ColumnCode.TINY,
  ColumnCode.SHORT,
  ColumnCode.INT24,
  ColumnCode.LONG,
  ColumnCode.LONGLONG,
  ColumnCode.YEAR,
  ColumnCode.FLOAT,
  ColumnCode.DOUBLE,
  ColumnCode.NEWDECIMAL,
]);

const WITH_CHARSET: ReadonlySet<number> = new Set([
  ColumnCode.STRING,
  ColumnCode.VAR_STRING,
  ColumnCode.VARCHAR,
  ColumnCode.BLOB,
]);

export function readTableMap(fields: Payload): TableMapEvent {
  const tableId = fields.uint(6);
  fields.skip(2);
  const database = readName(fields);
  const name = readName(fields);
  const codes = fields.window(fields.length());
  const metadata = Payload.of(fields.window(fields.length()));
  const columns: LoggedColumn[] = [];
  for (const code of codes) columns.push(readColumn(code, metadata));
  // Which columns may be NULL.
  fields.skip(columns.length + 7 >> 3);
  while (fields.remaining > 0) {
    const field = fields.uint8();
    readOptionalField(field, Payload.of(fields.window(fields.length())), columns);
  }
  return { kind: "tableMap", tableId, database, name, columns };
}

function readName(fields: Payload): string {
  const name = fields.text(fields.length(), NAMES);
  fields.skip(1);
  return name;
}

function readColumn(code: number, metadata: Payload): LoggedColumn {
  switch (code) {
    case ColumnCode.FLOAT:
    case ColumnCode.DOUBLE:
    case ColumnCode.BLOB:
    case ColumnCode.JSON:
    case ColumnCode.GEOMETRY:
      return { code, size: metadata.uint8(), scale: 0 };
    case ColumnCode.VARCHAR:
    case ColumnCode.VAR_STRING:
      return { code: ColumnCode.VARCHAR, size: metadata.uint16(), scale: 0 };
    case ColumnCode.BIT:
      return { code, size: metadata.uint8() + 8 * metadata.uint8(), scale: 0 };
    case ColumnCode.NEWDECIMAL:
      return { code, size: metadata.uint8(), scale: metadata.uint8() };
    case ColumnCode.TIMESTAMP2:
    case ColumnCode.DATETIME2:
    case ColumnCode.TIME2: {
      const scale = metadata.uint8();
      if (scale > MAX_TEMPORAL_SCALE) throw ER_REPLICA_CORRUPT_EVENT();
      return { code, size: 0, scale };
    }
    case ColumnCode.STRING: {
      // Two bits of the true type are always set, and are turned to hold a length's highest bits.
      const first = metadata.uint8();
      return { code: first | 0x30, size: (~first & 0x30) << 4 | metadata.uint8(), scale: 0 };
    }
    default:
      return { code, size: 0, scale: 0 };
  }
}

/** Each counts only the columns that it can be about. */
function readOptionalField(field: number, content: Payload, columns: LoggedColumn[]): void {
  if (field === TableMetadata.SIGNEDNESS) {
    columns.filter(({ code }) => WITH_SIGN.has(code)).forEach((column, at) => {
      column.unsigned = (content.bytes[at >> 3] & 0x80 >> (at & 7)) !== 0;
    });
  } else if (field === TableMetadata.COLUMN_NAME) {
    for (const column of columns) column.name = content.text(content.length(), NAMES);
  } else if (field === TableMetadata.COLUMN_CHARSET) {
    for (const column of columns) {
      if (WITH_CHARSET.has(column.code)) column.collationId = content.length();
    }
  } else if (field === TableMetadata.DEFAULT_CHARSET) {
    const texts = columns.filter(({ code }) => WITH_CHARSET.has(code));
    const usual = content.length();
    for (const column of texts) column.collationId = usual;
    while (content.remaining > 0) {
      const column = texts.at(content.length());
      if (column === undefined) throw ER_REPLICA_CORRUPT_EVENT();
      column.collationId = content.length();
    }
  }
}
