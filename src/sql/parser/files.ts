/** LOAD DATA and SELECT … INTO. */
import { getCharset } from "../../values/text/mod.ts";
import type { ColumnReference, UserVariable } from "../tree/expression.ts";
import type { FileFormat, Into, LoadData } from "../tree/query.ts";
import type { Draft } from "./data_types.ts";
import { parseCount, parseString, parseText } from "./literals.ts";
import {
  acceptCharsetKeyword,
  parseCharsetName,
  parseColumnReference,
  parseObjectName,
  parseTarget,
  parseUserVariable,
} from "./names.ts";
import type { Parser } from "./parser.ts";
import { parseAssignment } from "./rows.ts";
import { parsePartitionList } from "./table_expressions.ts";

export function parseInto(parser: Parser): Into {
  parser.expect("INTO");
  if (parser.accept("OUTFILE")) {
    const path = parseString(parser);
    return { kind: "outfile", path, format: parseFileFormat(parser, parseFileCharset(parser)) };
  }
  if (parser.at("DUMPFILE") && parser.peekType() === "string") {
    parser.advance();
    return { kind: "dumpfile", path: parseString(parser) };
  }
  return { kind: "variables", targets: parser.list(parseTarget) };
}

export function parseLoadData(parser: Parser): LoadData {
  parser.expect("LOAD");
  const isXml = parser.expectAny("DATA", "XML") === "XML";
  parser.acceptAny("LOW_PRIORITY", "CONCURRENT");
  parser.accept("FROM");
  const local = parser.accept("LOCAL");
  if (parser.at("URL") || parser.at("S3")) throw parser.unsupported(`LOAD DATA ${parser.key}`);
  parser.expect("INFILE");
  const path = parseString(parser);
  if (parser.at("COUNT")) throw parser.unsupported("LOAD DATA ... COUNT");
  parser.acceptAll("IN", "PRIMARY", "KEY", "ORDER");
  const onDuplicate = parseDuplicateHandling(parser);
  parser.expectAll("INTO", "TABLE");
  const table = parseObjectName(parser);
  const selection = parsePartitionList(parser);
  const charset = parseFileCharset(parser);
  const namedTag = parser.acceptAll("ROWS", "IDENTIFIED", "BY") ? parseString(parser) : "<row>";
  const format = parseFileFormat(parser, charset);
  let ignoredLines = 0;
  if (parser.accept("IGNORE")) {
    ignoredLines = parseCount(parser);
    parser.expectAny("LINES", "ROWS");
  }
  const listed = parser.at("(") ? parser.parenthesizedOptionalList(parseFieldTarget) : [];
  const assignments = parser.accept("SET") ? parser.list(parseAssignment) : [];
  if (["PARALLEL", "MEMORY", "ALGORITHM"].includes(parser.key)) {
    throw parser.unsupported(`LOAD DATA ... ${parser.key}`);
  }
  return {
    kind: "loadData",
    local,
    path,
    onDuplicate,
    table,
    ...selection,
    format,
    ignoredLines,
    targets: listed.length > 0 ? listed : undefined,
    assignments,
    ...isXml && { rowTag: namedTag.replace(/^<|>$/g, "") },
  };
}

export function parseDuplicateHandling(parser: Parser): LoadData["onDuplicate"] {
  if (parser.accept("REPLACE")) return "replace";
  return parser.accept("IGNORE") ? "ignore" : "error";
}

function parseFieldTarget(parser: Parser): UserVariable | ColumnReference {
  return parser.atType("userVariable") ? parseUserVariable(parser) : parseColumnReference(parser);
}

function parseFileCharset(parser: Parser): FileFormat {
  return acceptCharsetKeyword(parser) ? { charset: parseCharsetName(parser) } : {};
}

function parseFileFormat(parser: Parser, format: Draft<FileFormat>): FileFormat {
  if (parser.acceptAny("FIELDS", "COLUMNS")) {
    do parseFieldsOption(parser, format); while (
      ["TERMINATED", "OPTIONALLY", "ENCLOSED", "ESCAPED"].includes(parser.key)
    );
  }
  if (parser.accept("LINES")) {
    do {
      if (parser.expectAny("STARTING", "TERMINATED") === "STARTING") {
        format.linesStartingBy = parseBy(parser);
      } else {
        format.linesTerminatedBy = parseBy(parser);
      }
    } while (parser.at("STARTING") || parser.at("TERMINATED"));
  }
  return format;
}

function parseFieldsOption(parser: Parser, format: Draft<FileFormat>): void {
  if (parser.accept("TERMINATED")) {
    format.fieldsTerminatedBy = parseBy(parser);
  } else if (parser.accept("ESCAPED")) {
    format.escapedBy = parseBy(parser);
  } else {
    format.optionallyEnclosed = parser.accept("OPTIONALLY");
    parser.expect("ENCLOSED");
    format.enclosedBy = parseBy(parser);
  }
}

function parseBy(parser: Parser): string {
  parser.expect("BY");
  if (!parser.atType("hex") && !parser.atType("bit")) return parseString(parser);
  // Read as the statement's own bytes are, so that one which is no character stays that byte.
  return getCharset("utf8mb4").decode(parseText(parser));
}
