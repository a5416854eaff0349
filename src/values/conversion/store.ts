/** Assignment to a column or a variable. */
import { ER_INVALID_JSON_CHARSET } from "../../errors/json.ts";
import { ER_CANT_CREATE_GEOMETRY_OBJECT } from "../../errors/geometry.ts";
import { JSON_NOT_TEXT } from "../../errors/phrases.ts";
import { isValidGeometry } from "../geometry/mod.ts";
import { blameColumn, normalizeJson } from "../json/mod.ts";
import { getCollation } from "../text/mod.ts";
import { isByteString, type Present, type SqlType } from "../types.ts";
import { type TotalConverter, unchanged } from "./converter.ts";
import { Destination } from "./destination.ts";
import { formatter } from "./formatter.ts";
import { enumStore, setStore } from "./store_member.ts";
import { bitStore, doubleStore, exactStore, yearStore } from "./store_number.ts";
import { datetimeStore, timeStore } from "./store_temporal.ts";
import { textStore } from "./store_text.ts";

/**
 * Makes any value fit a column. What has to be adjusted is reported through `context.warn`, which
 * refuses it in a strict statement.
 */
export function storeConverter(from: SqlType, to: SqlType, columnName: string): TotalConverter {
  const destination = new Destination(to, columnName);
  switch (to.kind) {
    case "null":
      return unchanged;
    case "integer":
    case "decimal":
      return exactStore(from, destination);
    case "double":
      return doubleStore(from, destination);
    case "year":
      return yearStore(from, destination);
    case "bit":
      return bitStore(from, destination);
    case "date":
    case "datetime":
      return datetimeStore(from, destination);
    case "time":
      return timeStore(from, destination);
    case "enum":
      return enumStore(from, destination);
    case "set":
      return setStore(from, destination);
    case "string":
      return textStore(from, destination);
    case "json":
      return jsonStore(from, columnName);
    case "geometry":
      return geometryStore(from, to);
  }
}

function jsonStore(from: SqlType, columnName: string): TotalConverter<string> {
  if (from.kind === "json") return unchanged<string>;
  const complain = blameColumn(columnName);
  const format = formatter(from);
  const isText = from.kind === "string" || from.kind === "enum" || from.kind === "set";
  return (value: never): string => {
    if (isByteString(from)) throw ER_INVALID_JSON_CHARSET({ charset: "binary" });
    if (!isText) throw complain(JSON_NOT_TEXT, 0);
    return normalizeJson(format(value), complain);
  };
}

/** Text counts as its bytes, since dumps write a geometry as a plain string. */
function geometryStore(from: SqlType, to: SqlType): TotalConverter<string> {
  const isText = from.kind === "string" && !isByteString(from);
  const charset = isText ? getCollation(from.collation).charset : undefined;
  return (value: string): string => {
    const bytes = charset === undefined ? value : charset.encode(value);
    if (!(isText || isByteString(from)) || !isValidGeometry(bytes, to.name)) {
      throw ER_CANT_CREATE_GEOMETRY_OBJECT();
    }
    return bytes;
  };
}

/** The implicit default: what a NOT NULL column holds when it is given nothing. */
export function zeroValue(type: SqlType): Present {
  switch (type.kind) {
    case "string":
      return type.name === "binary" ? "\0".repeat(type.length) : "";
    case "geometry":
      return "";
    case "json":
      return "null";
    case "enum":
      return 1;
    default:
      return 0;
  }
}
