/** The statements that begin with XA. */
import type { WrittenXid, XaStatement, XidPart } from "../../tree/xa.ts";
import { parseDigits, parseText } from "../literals.ts";
import type { Parser } from "../parser.ts";

const NO_BRANCH: XidPart = { text: "", isBytes: true };
const DEFAULT_FORMAT = 1n;
const LARGEST_FORMAT = 2n ** 63n - 1n;

export function parseXa(parser: Parser): XaStatement {
  parser.expect("XA");
  if (parser.accept("RECOVER")) {
    const inHex = parser.accept("CONVERT");
    if (inHex) parser.expect("XID");
    return { kind: "xaRecover", inHex };
  }
  const verb = parser.expectAny("START", "BEGIN", "END", "PREPARE", "COMMIT", "ROLLBACK");
  const xid = parseXid(parser);
  switch (verb) {
    case "START":
    case "BEGIN":
      if (parser.accept("JOIN")) return { kind: "xaStart", xid, option: "join" };
      return { kind: "xaStart", xid, option: parser.accept("RESUME") ? "resume" : undefined };
    case "END":
      if (!parser.accept("SUSPEND")) return { kind: "xaEnd", xid };
      parser.acceptAll("FOR", "MIGRATE");
      return { kind: "xaEnd", xid, option: "suspend" };
    case "PREPARE":
      return { kind: "xaPrepare", xid };
    case "COMMIT":
      if (!parser.accept("ONE")) return { kind: "xaCommit", xid };
      parser.expect("PHASE");
      return { kind: "xaCommit", xid, option: "one phase" };
    case "ROLLBACK":
      return { kind: "xaRollback", xid };
  }
}

function parseXid(parser: Parser): WrittenXid {
  const global = parsePart(parser);
  if (!parser.accept(",")) return { global, branch: NO_BRANCH, format: DEFAULT_FORMAT };
  const branch = parsePart(parser);
  return { global, branch, format: parser.accept(",") ? parseFormat(parser) : DEFAULT_FORMAT };
}

function parsePart(parser: Parser): XidPart {
  const isBytes = !parser.atType("string");
  return { text: parseText(parser), isBytes };
}

function parseFormat(parser: Parser): bigint {
  const { start } = parser;
  const format = parser.atType("hex")
    ? [...parser.takeText()].reduce((sum, byte) => sum << 8n | BigInt(byte.charCodeAt(0)), 0n)
    : BigInt(parseDigits(parser));
  if (format > LARGEST_FORMAT) throw parser.syntaxError(start);
  return format;
}
