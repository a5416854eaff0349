/** LOAD DATA and SELECT … INTO. */
import { getCharset } from "../../values/text/mod.ts";
import type { ColumnReference, UserVariable } from "../expression_tree.ts";
import type { FileFormat, Into, LoadData } from "../query_tree.ts";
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
import { refusePartitionList } from "./table_expressions.ts";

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
  if (parser.at("XML") || parser.at("INDEX")) throw parser.unsupported(`LOAD ${parser.key}`);
  parser.expect("DATA");
  parser.acceptAny("LOW_PRIORITY", "CONCURRENT");
  const local = parser.accept("LOCAL");
  parser.expect("INFILE");
  const path = parseString(parser);
  const onDuplicate = parseDuplicateHandling(parser);
  parser.expectAll("INTO", "TABLE");
  const table = parseObjectName(parser);
  refusePartitionList(parser);
  const format = parseFileFormat(parser, parseFileCharset(parser));
  let ignoredLines = 0;
  if (parser.accept("IGNORE")) {
    ignoredLines = parseCount(parser);
    parser.expectAny("LINES", "ROWS");
  }
  const listed = parser.at("(") ? parser.parenthesizedOptionalList(parseFieldTarget) : [];
  return {
    kind: "loadData",
    local,
    path,
    onDuplicate,
    table,
    format,
    ignoredLines,
    targets: listed.length > 0 ? listed : undefined,
    assignments: parser.accept("SET") ? parser.list(parseAssignment) : [],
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
