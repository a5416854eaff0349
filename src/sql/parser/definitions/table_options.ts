/** The options that follow a table's columns. */
import { keyOfWord, wordSet } from "../../lexer/keywords.ts";
import type { DatabaseOptions } from "../../tree/schema.ts";
import type { TableOptions } from "../../tree/table.ts";
import type { Draft } from "../data_types.ts";
import { parseDigits, parseString } from "../literals.ts";
import { acceptCharsetKeyword, parseCharsetNameOrDefault, parseNameOrString } from "../names.ts";
import type { Parser } from "../parser.ts";

type OptionsDraft = Draft<TableOptions> & { others: TableOptions["others"][number][] };

/** The options of MySQL's and MariaDB's engines that are followed by one value. */
const OTHER_OPTIONS = wordSet(`
  AUTOEXTEND_SIZE AVG_ROW_LENGTH CHECKSUM COMPRESSION CONNECTION DELAY_KEY_WRITE ENCRYPTED
  ENCRYPTION ENCRYPTION_KEY_ID ENGINE_ATTRIBUTE INSERT_METHOD KEY_BLOCK_SIZE MAX_ROWS MIN_ROWS
  PACK_KEYS PAGE_CHECKSUM PAGE_COMPRESSED PAGE_COMPRESSION_LEVEL PASSWORD ROW_FORMAT
  SECONDARY_ENGINE SECONDARY_ENGINE_ATTRIBUTE STATS_AUTO_RECALC STATS_PERSISTENT STATS_SAMPLE_PAGES
  STORAGE TABLESPACE TABLE_CHECKSUM TRANSACTIONAL
`);

const MARIADB_OPTIONS = wordSet(
  "ENCRYPTED ENCRYPTION_KEY_ID PAGE_CHECKSUM PAGE_COMPRESSED PAGE_COMPRESSION_LEVEL TRANSACTIONAL",
);

/** More digits than this cannot be a 64-bit number, and would be slow to convert. */
const MAX_COUNTER_DIGITS = 20;

/** Commas may part the options of CREATE TABLE; in ALTER TABLE they part actions. */
export function parseTableOptions(parser: Parser, allowsCommas: boolean): TableOptions {
  const options: OptionsDraft = { others: [] };
  let isOptionDue = false;
  while (acceptTableOption(parser, options)) isOptionDue = allowsCommas && parser.accept(",");
  if (isOptionDue) throw parser.syntaxError();
  return options;
}

/** `[DEFAULT] CHARACTER SET` or `[DEFAULT] COLLATE`, of a table or of a database. */
export function acceptCharsetOption(parser: Parser, options: Draft<DatabaseOptions>): boolean {
  const isRequired = parser.accept("DEFAULT");
  const field = acceptCharsetKeyword(parser) ? "charset" : parser.accept("COLLATE") && "collation";
  if (!field) {
    if (isRequired) throw parser.syntaxError();
    return false;
  }
  parser.accept("=");
  options[field] = parseCharsetNameOrDefault(parser);
  return true;
}

function acceptTableOption(parser: Parser, options: OptionsDraft): boolean {
  if (parser.accept("ENGINE") || parser.acceptExtension("TYPE for ENGINE", "TYPE")) {
    parser.accept("=");
    options.engine = parseNameOrString(parser);
  } else if (parser.accept("AUTO_INCREMENT")) {
    parser.accept("=");
    if (parser.text.length > MAX_COUNTER_DIGITS) throw parser.syntaxError();
    options.autoIncrement = BigInt(parseDigits(parser));
  } else if (parser.accept("COMMENT")) {
    parser.accept("=");
    options.comment = parseString(parser);
  } else if (atOtherOption(parser)) {
    const { start } = parser;
    const option = { name: keyOfWord(parser.takeText()), value: parseOptionValue(parser) };
    const isPaged = option.name === "ROW_FORMAT" && option.value.toUpperCase() === "PAGE";
    if (isPaged || MARIADB_OPTIONS.has(option.name)) {
      parser.requireExtension("MariaDB's options and attributes", start);
    }
    // To ignore this would leave data in the clear that its owner believes encrypted.
    const asksForEncryption = /^ENCRYPT(ION|ED)$/.test(option.name) && /^y/i.test(option.value);
    if (asksForEncryption) throw parser.unsupported("ENCRYPTION");
    options.others.push(option);
  } else if ((parser.at("DATA") || parser.at("INDEX")) && parser.peek() === "DIRECTORY") {
    const name = `${parser.expectWord()} ${parser.expectWord()}`;
    options.others.push({ name, value: parseOptionValue(parser) });
  } else if (parser.at("UNION")) {
    parser.advance();
    parser.accept("=");
    if (!parser.acceptAll("(", ")")) throw parser.unsupported("ENGINE=MERGE");
  } else if (parser.acceptAll("WITH", "SYSTEM", "VERSIONING")) {
    throw parser.onlyInMariaDb("SYSTEM VERSIONING");
  } else {
    return acceptCharsetOption(parser, options);
  }
  return true;
}

/** MariaDB's dumps put some of these names in backticks. */
function atOtherOption(parser: Parser): boolean {
  return OTHER_OPTIONS.has(parser.atType("name") ? keyOfWord(parser.text) : parser.key);
}

function parseOptionValue(parser: Parser): string {
  parser.accept("=");
  const isBare = parser.atType("integer") || parser.atType("word");
  return isBare ? parser.takeText() : parseNameOrString(parser);
}
