/** Types, in declarations and in casts. */
import {
  ER_DEPRECATED_NATIONAL,
  ER_WARN_DEPRECATED_BINARY_ATTRIBUTE,
  ER_WARN_DEPRECATED_FLOAT_DIGITS,
  ER_WARN_DEPRECATED_FLOAT_UNSIGNED,
  ER_WARN_DEPRECATED_INTEGER_DISPLAY_WIDTH,
  ER_WARN_DEPRECATED_ZEROFILL,
} from "../../errors/deprecations.ts";
import { SqlMode } from "../../values/sql_mode.ts";
import { KIND_OF_TYPE, type TypeName } from "../../values/types.ts";
import { wordSet } from "../lexer/keywords.ts";
import type { DataType } from "../tree/data_type.ts";
import { NATIONAL_CHARSET, parseCount, parseText } from "./literals.ts";
import { acceptCharsetKeyword, parseCharset, parseCharsetUnlessDefault } from "./names.ts";
import type { Parser } from "./parser.ts";

/** A node while the clauses that fill it, in any order, are still being read. */
export type Draft<Node> = { -readonly [Field in keyof Node]: Node[Field] };

const SYNONYMS = new Map<string, TypeName>([
  ["INT1", "tinyint"],
  ["INT2", "smallint"],
  ["INT3", "mediumint"],
  ["MIDDLEINT", "mediumint"],
  ["INT4", "int"],
  ["INTEGER", "int"],
  ["INT8", "bigint"],
  ["DEC", "decimal"],
  ["FIXED", "decimal"],
  ["NUMERIC", "decimal"],
  ["FLOAT4", "float"],
  ["FLOAT8", "double"],
  ["CHARACTER", "char"],
  ["VARCHARACTER", "varchar"],
  ["GEOMETRYCOLLECTION", "geomcollection"],
]);

const UNSUPPORTED_TYPES = wordSet("INET4 INET6 UUID VECTOR");
const NATIONAL_WORDS = wordSet("NATIONAL NCHAR NVARCHAR");
const TEXT_TYPES = wordSet("char varchar tinytext text mediumtext longtext enum set");
const TYPES_WITH_LENGTH = wordSet(
  "bit time datetime timestamp char varchar binary varbinary text blob",
);
const TYPES_CAST_AS_DECLARED = wordSet(`
  BINARY CHAR CHARACTER NCHAR NATIONAL VARCHAR DATE TIME DATETIME YEAR DECIMAL DEC FLOAT DOUBLE REAL
  JSON POINT LINESTRING POLYGON MULTIPOINT MULTILINESTRING MULTIPOLYGON GEOMETRYCOLLECTION
  GEOMCOLLECTION
`);

export function parseDataType(parser: Parser): DataType {
  if (parser.acceptAny("BOOL", "BOOLEAN")) return { name: "tinyint", length: 1 };
  const type = parseTypeName(parser);
  const kind = KIND_OF_TYPE[type.name];
  if (kind === "integer" || kind === "year" || kind === "decimal" || kind === "double") {
    parseSize(parser, type, kind === "decimal" || kind === "double");
    parseNumericAttributes(parser, type);
    warnOfNumber(parser, type);
  } else if (kind === "enum" || kind === "set") {
    type.members = parser.parenthesizedList(parseText);
  } else if (TYPES_WITH_LENGTH.has(type.name)) {
    const needsLength = type.name === "varchar" || type.name === "varbinary";
    if (needsLength && !parser.at("(")) throw parser.syntaxError();
    parseSize(parser, type, false);
  }
  if (TEXT_TYPES.has(type.name)) parseTextAttributes(parser, type);
  return type;
}

/** The type of a parameter or a variable, where nothing else can claim a COLLATE. */
export function parseCollatedDataType(parser: Parser): DataType {
  const type = parseDataType(parser);
  return parser.accept("COLLATE")
    ? { ...type, collation: parseCharsetUnlessDefault(parser) }
    : type;
}

export function parseCastTarget(parser: Parser): DataType {
  const sign = parser.acceptAny("SIGNED", "UNSIGNED");
  let target: DataType;
  if (sign === undefined && !parser.allows("CAST to a column's type")) refuseColumnType(parser);
  if (parser.acceptAny("INT", "INTEGER") || sign) {
    target = sign === "UNSIGNED" ? { name: "bigint", unsigned: true } : { name: "bigint" };
  } else if (TYPES_CAST_AS_DECLARED.has(parser.key)) {
    const { start } = parser;
    const type = parseCollatedDataType(parser);
    if (hasColumnAttributes(type)) parser.requireExtension("CAST to a column's type", start);
    target = type.name === "varchar" ? { ...type, name: "char" } : type;
  } else {
    throw parser.syntaxError();
  }
  return target;
}

function refuseColumnType(parser: Parser): void {
  if (parser.at("INT") || parser.at("INTEGER") || parser.at("VARCHAR")) throw parser.syntaxError();
}

function hasColumnAttributes({ name, length, scale, unsigned, collation }: DataType): boolean {
  if (unsigned || collation !== undefined || name === "varchar") return true;
  return name === "year" ? length !== undefined : name !== "decimal" && scale !== undefined;
}

function parseTypeName(parser: Parser): Draft<DataType> {
  if (parser.accept("REAL")) {
    return { name: parser.hasMode(SqlMode.REAL_AS_FLOAT) ? "float" : "double" };
  }
  if (parser.accept("LONG")) {
    if (parser.accept("VARBINARY")) return { name: "mediumblob" };
    if (!parser.acceptAny("VARCHAR", "VARCHARACTER")) parser.acceptAll("CHAR", "VARYING");
    return { name: "mediumtext" };
  }
  if (NATIONAL_WORDS.has(parser.key)) parser.warn(ER_DEPRECATED_NATIONAL());
  if (parser.accept("NVARCHAR")) return { name: "varchar", charset: NATIONAL_CHARSET };
  if (parser.accept("NCHAR") || parser.accept("NATIONAL")) {
    parser.acceptAny("CHAR", "CHARACTER");
    const isVarying = parser.acceptAny("VARCHAR", "VARCHARACTER", "VARYING");
    return { name: isVarying ? "varchar" : "char", charset: NATIONAL_CHARSET };
  }
  if (UNSUPPORTED_TYPES.has(parser.key)) throw parser.onlyInMariaDb(parser.key);

  const name = SYNONYMS.get(parser.key) ?? parser.key.toLowerCase();
  if (name === "null" || !Object.hasOwn(KIND_OF_TYPE, name)) throw parser.syntaxError();
  parser.advance();
  if (name === "double") parser.accept("PRECISION");
  return { name: name === "char" && parser.accept("VARYING") ? "varchar" : name as TypeName };
}

function parseSize(parser: Parser, type: Draft<DataType>, mayHaveScale: boolean): void {
  if (!parser.accept("(")) return;
  type.length = parseCount(parser);
  if (type.name === "double" && !parser.at(",")) throw parser.syntaxError();
  if (mayHaveScale && parser.accept(",")) type.scale = parseCount(parser);
  parser.expect(")");
}

function parseNumericAttributes(parser: Parser, type: Draft<DataType>): void {
  while (true) {
    if (parser.accept("UNSIGNED")) type.unsigned = true;
    else if (parser.accept("ZEROFILL")) type.unsigned = type.zerofill = true;
    else if (!parser.accept("SIGNED")) return;
  }
}

function warnOfNumber(parser: Parser, { name, length, scale, unsigned, zerofill }: DataType): void {
  const kind = KIND_OF_TYPE[name];
  if (zerofill) parser.warn(ER_WARN_DEPRECATED_ZEROFILL());
  if (kind === "year" && length === 4) parser.prefer("YEAR", "YEAR(4)");
  if (kind === "integer" && length !== undefined) {
    parser.warn(ER_WARN_DEPRECATED_INTEGER_DISPLAY_WIDTH());
  }
  if (kind === "double" && scale !== undefined) parser.warn(ER_WARN_DEPRECATED_FLOAT_DIGITS());
  const hasFraction = kind === "double" || kind === "decimal";
  if (hasFraction && unsigned && !zerofill) parser.warn(ER_WARN_DEPRECATED_FLOAT_UNSIGNED());
}

function parseTextAttributes(parser: Parser, type: Draft<DataType>): void {
  if (parser.accept("BINARY")) type.binary = true;
  if (parser.at("ASCII") || parser.at("UNICODE")) {
    parser.prefer("CHARACTER SET charset_name", parser.key);
  }
  if (acceptCharsetKeyword(parser)) type.charset = parseCharset(parser);
  else if (parser.accept("ASCII")) type.charset = "latin1";
  else if (parser.accept("UNICODE")) type.charset = "ucs2";
  else if (parser.accept("BYTE")) type.charset = "binary";
  if (parser.accept("BINARY")) type.binary = true;
  if (type.binary) parser.warn(ER_WARN_DEPRECATED_BINARY_ATTRIBUTE());
}
