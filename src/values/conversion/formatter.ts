/** The text of a value, as a client sees it. */
import { formatDouble } from "../double.ts";
import { formatDecimal } from "../exact.ts";
import { compactSpan, formatDate, formatDatetime, formatTime } from "../temporal/mod.ts";
import type { Exact, SqlType } from "../types.ts";
import { unchanged } from "./converter.ts";
import { integerToBytes } from "./number_text.ts";

export type Formatter = (value: never) => string;

/** The text is a byte string for binary strings, BIT and geometry. */
export function formatter(type: SqlType): Formatter {
  const format = plainFormatter(type);
  if (!type.zerofill) return format;
  const width = type.kind === "decimal" && type.scale > 0 ? type.length + 1 : type.length;
  return (value: never): string => format(value).padStart(width, "0");
}

function plainFormatter(type: SqlType): Formatter {
  const { scale, members } = type;
  switch (type.kind) {
    case "null":
    case "integer":
      return String;
    case "year":
      if (type.flavor === "measure") return String;
      return (year: number): string => year === 0 ? "0000" : String(year);
    case "bit":
      return (value: Exact): string => integerToBytes(value, Math.ceil(type.length / 8));
    case "decimal":
      return (value: Exact): string => formatDecimal(value, scale);
    case "double":
      return (value: number): string => formatDouble(value, type);
    case "date":
      return formatDate;
    case "datetime":
      return datetimeFormatter(type);
    case "time":
      return (value: number): string => formatTime(value, scale);
    case "enum":
      return (position: number): string => position === 0 ? "" : members[position - 1];
    case "set":
      return (bits: Exact): string => formatSet(bits, members);
    case "string":
    case "json":
    case "geometry":
      return unchanged<string>;
  }
}

function datetimeFormatter({ flavor, length, scale }: SqlType): Formatter {
  if (flavor !== "compact") return (value: Exact): string => formatDatetime(value, scale);
  const [start, end] = compactSpan(length);
  return (value: Exact): string => formatDatetime(value, scale).slice(start, end);
}

function formatSet(bits: Exact, members: readonly string[]): string {
  const digits = bits.toString(2);
  let text: string | undefined;
  for (let position = 0; position < digits.length; position++) {
    if (digits[digits.length - 1 - position] === "0") continue;
    text = text === undefined ? members[position] : `${text},${members[position]}`;
  }
  return text ?? "";
}
