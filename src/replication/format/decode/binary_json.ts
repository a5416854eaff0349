/** MySQL's binary form of a JSON document: a type, then a value whose parts lie at offsets. */
import { Buffer } from "node:buffer";
import { ER_REPLICA_CORRUPT_EVENT } from "../../../errors/replica.ts";
import { Payload } from "../../../values/encoding/payload.ts";
import { formatDecimal } from "../../../values/exact.ts";
import { type JsonNode, JsonNumber, MAX_JSON_DEPTH } from "../../../values/json/node.ts";
import { formatJsonDouble } from "../../../values/json/number.ts";
import {
  dateOf,
  formatDate,
  formatDatetime,
  formatTime,
  withFraction,
} from "../../../values/temporal/mod.ts";
import { readText } from "../../../values/text/mod.ts";
import { ColumnCode } from "../constants.ts";
import { readDecimal, unpackClock, unpackStamp } from "./numbers.ts";

const JsonType = {
  SMALL_OBJECT: 0,
  LARGE_OBJECT: 1,
  SMALL_ARRAY: 2,
  LARGE_ARRAY: 3,
  LITERAL: 4,
  INT16: 5,
  UINT16: 6,
  INT32: 7,
  UINT32: 8,
  INT64: 9,
  UINT64: 10,
  DOUBLE: 11,
  STRING: 12,
  OPAQUE: 15,
};
const LITERALS = [null, true, false];
const BASE64_LINE = /.{76}(?=.)/g;

/** No bytes at all are what a NOT NULL column holds when it was given nothing. */
export function readBinaryJson(bytes: Uint8Array): JsonNode {
  return bytes.length === 0 ? null : new DocumentReader(bytes).value(bytes[0], 1, 0);
}

class DocumentReader {
  private readonly fields = new Payload();
  /** Parts that share their bytes could make a short document endless. */
  private bytesLeft: number;

  constructor(private readonly bytes: Uint8Array) {
    this.bytesLeft = 2 * bytes.length;
  }

  value(type: number, start: number, depth: number): JsonNode {
    if (type <= JsonType.LARGE_ARRAY) return this.container(type, start, depth);
    const node = scalar(type, this.at(start));
    this.spend(this.fields.position - start);
    return node;
  }

  private at(start: number): Payload {
    return this.fields.point(this.bytes, start, this.bytes.length);
  }

  private spend(count: number): void {
    if ((this.bytesLeft -= count) < 0) throw ER_REPLICA_CORRUPT_EVENT();
  }

  /** A count and a size, an entry for each key, and one for each value, which may hold it. */
  private container(type: number, start: number, depth: number): JsonNode {
    if (depth > MAX_JSON_DEPTH) throw ER_REPLICA_CORRUPT_EVENT();
    const isLarge = type === JsonType.LARGE_OBJECT || type === JsonType.LARGE_ARRAY;
    const isObject = type <= JsonType.LARGE_OBJECT;
    const width = isLarge ? 4 : 2;
    const count = this.at(start).uint(width);
    const keysAt = start + 2 * width;
    const valuesAt = keysAt + (isObject ? count * (width + 2) : 0);
    this.spend(count + 1);
    const values = Array.from({ length: count }, (_, index): JsonNode => {
      const entry = this.at(valuesAt + index * (1 + width));
      const type = entry.uint8();
      const isInline = type >= JsonType.LITERAL &&
        type <= (isLarge ? JsonType.UINT32 : JsonType.UINT16);
      return this.value(type, isInline ? entry.position : start + entry.uint(width), depth + 1);
    });
    if (!isObject) return values;
    return new Map(values.map((value, index) => {
      const entry = this.at(keysAt + index * (width + 2));
      const [offset, length] = [entry.uint(width), entry.uint16()];
      this.spend(length);
      return [textOf(this.at(start + offset).window(length)), value];
    }));
  }
}

function textOf(bytes: Uint8Array): string {
  return readText(bytes, 0, bytes.length);
}

function scalar(type: number, fields: Payload): JsonNode {
  switch (type) {
    case JsonType.LITERAL:
      return LITERALS[fields.uint8()] ?? null;
    case JsonType.INT16:
      return new JsonNumber(String(fields.uint16() << 16 >> 16));
    case JsonType.UINT16:
      return new JsonNumber(String(fields.uint16()));
    case JsonType.INT32:
      return new JsonNumber(String(fields.uint32() | 0));
    case JsonType.UINT32:
      return new JsonNumber(String(fields.uint32()));
    case JsonType.INT64:
    case JsonType.UINT64:
      return new JsonNumber(String(fields.int64(type === JsonType.UINT64)));
    case JsonType.DOUBLE: {
      const value = fields.float64();
      if (!Number.isFinite(value)) throw ER_REPLICA_CORRUPT_EVENT();
      return new JsonNumber(formatJsonDouble(value));
    }
    case JsonType.STRING:
      return textOf(counted(fields));
    case JsonType.OPAQUE:
      return opaque(fields.uint8(), Payload.of(counted(fields)));
    default:
      throw ER_REPLICA_CORRUPT_EVENT();
  }
}

/** Bytes behind their count, of which each byte holds seven bits. */
function counted(fields: Payload): Uint8Array {
  let count = 0;
  for (let unit = 1; unit < 2 ** 32; unit *= 0x80) {
    const byte = fields.uint8();
    count += (byte & 0x7f) * unit;
    if (byte < 0x80) return fields.window(count);
  }
  throw ER_REPLICA_CORRUPT_EVENT();
}

/** A value of an SQL type. Our documents are text, so it becomes what MySQL prints for it. */
function opaque(code: number, content: Payload): JsonNode {
  switch (code) {
    case ColumnCode.NEWDECIMAL: {
      const [precision, scale] = [content.uint8(), content.uint8()];
      return new JsonNumber(formatDecimal(readDecimal(content, precision, scale), scale));
    }
    case ColumnCode.DATE:
    case ColumnCode.DATETIME:
    case ColumnCode.TIMESTAMP:
    case ColumnCode.TIME:
      return formatMoment(code, BigInt(content.int64(false)));
    default: {
      const encoded = Buffer.from(content.bytes).toString("base64");
      return `base64:type${code}:${encoded.replace(BASE64_LINE, "$&\n")}`;
    }
  }
}

/** The lowest 24 bits are microseconds. */
function formatMoment(code: number, packed: bigint): string {
  const magnitude = packed < 0 ? -packed : packed;
  const whole = Number(magnitude >> 24n);
  const microseconds = Number(magnitude & 0xff_ffffn);
  if (code === ColumnCode.DATE) return formatDate(dateOf(unpackStamp(whole)));
  if (code !== ColumnCode.TIME) {
    return formatDatetime(withFraction(unpackStamp(whole), microseconds, 6), 6);
  }
  const time = Number(withFraction(unpackClock(whole), microseconds, 6));
  return formatTime(packed < 0 ? -time : time, 6);
}
