/** How each type of column is described in a Table_map event, and its values written in rows. */
import { assert } from "@std/assert";
import type { ByteBuffer } from "../../../base/byte_buffer.ts";
import {
  microsecondsOf,
  splitDatetime,
  splitTime,
  stampToSeconds,
  wholePart,
} from "../../../values/temporal/packing.ts";
import { getCollation, writeText } from "../../../values/text/mod.ts";
import type { Exact, SqlType } from "../../../values/types.ts";
import { ColumnCode } from "../constants.ts";
import { encodeJson } from "./binary_json.ts";
import { writeDecimal } from "./decimal.ts";
import { writeBigEndian, writeBytes, writeNumber } from "./fields.ts";

export interface CellFormat {
  readonly code: number;
  readonly metadata: readonly number[];
  /** For a value as it is stored, and so a TIMESTAMP in UTC. */
  write(out: ByteBuffer, value: never): void;
}

const INTEGERS: Readonly<Record<string, readonly [code: number, width: number]>> = {
  tinyint: [ColumnCode.TINY, 1],
  smallint: [ColumnCode.SHORT, 2],
  mediumint: [ColumnCode.INT24, 3],
  int: [ColumnCode.LONG, 4],
  bigint: [ColumnCode.LONGLONG, 8],
};

/** How many bytes the length of a TEXT or BLOB takes, by how its name starts. */
const LENGTH_WIDTHS: Readonly<Record<string, number>> = { tiny: 1, "": 2, medium: 3, long: 4 };

function numberFormat(code: number, metadata: readonly number[], width: number): CellFormat {
  return { code, metadata, write: (out, value: Exact) => writeNumber(out, value, width) };
}

function floatFormat(width: 4 | 8): CellFormat {
  return {
    code: width === 4 ? ColumnCode.FLOAT : ColumnCode.DOUBLE,
    metadata: [width],
    write(out, value: number): void {
      out.reserve(width);
      if (width === 4) out.view.setFloat32(out.length, value, true);
      else out.view.setFloat64(out.length, value, true);
      out.length += width;
    },
  };
}

/** Writes the value behind its length. */
function sized(
  width: number,
  writeContent: (out: ByteBuffer, value: string) => void,
): CellFormat["write"] {
  return (out, value: string): void => {
    const at = out.length;
    writeNumber(out, 0, width);
    writeContent(out, value);
    const length = out.length - at - width;
    for (let byte = 0; byte < width; byte++) out.bytes[at + byte] = length >>> 8 * byte;
  };
}

function writeByteString(out: ByteBuffer, value: string): void {
  out.appendByteString(value);
}

function stringFormat({ name, length, collation }: SqlType): CellFormat {
  const { charset } = getCollation(collation);
  let write = (out: ByteBuffer, text: string): void => out.appendByteString(charset.encode(text));
  if (charset.name === "binary") write = writeByteString;
  else if (charset.name.startsWith("utf8")) write = writeText;
  if (/text|blob/.test(name)) {
    const width = LENGTH_WIDTHS[name.slice(0, -4)];
    return { code: ColumnCode.BLOB, metadata: [width], write: sized(width, write) };
  }
  const bytes = length * charset.maxBytes;
  const isVarying = name.startsWith("var");
  return {
    code: isVarying ? ColumnCode.VARCHAR : ColumnCode.STRING,
    // The two highest bits of a CHAR's length are hidden in those of its code.
    metadata: isVarying
      ? [bytes & 0xff, bytes >> 8]
      : [ColumnCode.STRING ^ (bytes & 0x300) >> 4, bytes & 0xff],
    write: sized(bytes < 256 ? 1 : 2, write),
  };
}

function memberFormat({ kind, members: { length } }: SqlType): CellFormat {
  if (kind === "enum") {
    const width = length < 256 ? 1 : 2;
    return numberFormat(ColumnCode.STRING, [ColumnCode.ENUM, width], width);
  }
  const width = length > 32 ? 8 : Math.ceil(length / 8);
  return numberFormat(ColumnCode.STRING, [ColumnCode.SET, width], width);
}

/** A byte holds two digits of a fraction. */
function fractionOf(scale: number): { width: number; unit: number } {
  const width = Math.ceil(scale / 2);
  return { width, unit: 100 ** (3 - width) };
}

function timestampFormat(scale: number): CellFormat {
  const { width, unit } = fractionOf(scale);
  return {
    code: ColumnCode.TIMESTAMP2,
    metadata: [scale],
    write(out, value: Exact): void {
      writeBigEndian(out, value === 0 ? 0 : stampToSeconds(wholePart(value, scale)), 4);
      writeBigEndian(out, microsecondsOf(value, scale) / unit, width);
    },
  };
}

function datetimeFormat(scale: number): CellFormat {
  const { width, unit } = fractionOf(scale);
  return {
    code: ColumnCode.DATETIME2,
    metadata: [scale],
    write(out, value: Exact): void {
      const { year, month, day, hour, minute, second, microsecond } = splitDatetime(value, scale);
      const date = (year * 13 + month) << 5 | day;
      writeBigEndian(out, 2 ** 39 + date * 2 ** 17 + (hour << 12 | minute << 6 | second), 5);
      writeBigEndian(out, microsecond / unit, width);
    },
  };
}

function timeFormat(scale: number): CellFormat {
  const { width, unit } = fractionOf(scale);
  return {
    code: ColumnCode.TIME2,
    metadata: [scale],
    write(out, value: number): void {
      const { negative, hour, minute, second, microsecond } = splitTime(value, scale);
      const magnitude = (hour << 12 | minute << 6 | second) * 256 ** width + microsecond / unit;
      writeBigEndian(out, 2 ** 23 * 256 ** width + (negative ? -magnitude : magnitude), 3 + width);
    },
  };
}

function writeDate(out: ByteBuffer, date: number): void {
  const [year, month] = [Math.floor(date / 10_000), Math.floor(date / 100) % 100];
  writeNumber(out, year << 9 | month << 5 | date % 100, 3);
}

export function cellFormatOf(type: SqlType): CellFormat {
  const { kind, name, length, scale } = type;
  assert(kind !== "null", "No column has the type of NULL");
  switch (kind) {
    case "integer":
      return numberFormat(INTEGERS[name][0], [], INTEGERS[name][1]);
    case "year":
      return {
        code: ColumnCode.YEAR,
        metadata: [],
        write: (out, year: number) => out.appendByte(year === 0 ? 0 : year - 1900),
      };
    case "bit":
      return {
        code: ColumnCode.BIT,
        metadata: [length % 8, length >> 3],
        write: (out, bits: Exact) => writeBigEndian(out, bits, Math.ceil(length / 8)),
      };
    case "decimal":
      return {
        code: ColumnCode.NEWDECIMAL,
        metadata: [length, scale],
        write: (out, value: Exact) => writeDecimal(out, value, length, scale),
      };
    case "double":
      return floatFormat(name === "float" ? 4 : 8);
    case "date":
      return { code: ColumnCode.DATE, metadata: [], write: writeDate };
    case "datetime":
      return name === "timestamp" ? timestampFormat(scale) : datetimeFormat(scale);
    case "time":
      return timeFormat(scale);
    case "enum":
    case "set":
      return memberFormat(type);
    case "string":
      return stringFormat(type);
    case "json":
      return {
        code: ColumnCode.JSON,
        metadata: [4],
        write: sized(4, (out, document) => writeBytes(out, encodeJson(document))),
      };
    case "geometry":
      return { code: ColumnCode.GEOMETRY, metadata: [4], write: sized(4, writeByteString) };
  }
}
