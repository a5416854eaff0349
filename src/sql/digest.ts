/**
 * A statement with its values taken out, in the form of MySQL's digest text. Statements that differ
 * only in values, in the length of a list of values, in spacing or in comments have the same one.
 *
 * This works on tokens, so it also serves for a statement that does not parse.
 *
 * @module
 */
import { builtIn } from "../host/built_ins.ts";
import { KIND_OF_TYPE } from "../values/types.ts";
import * as keywords from "./lexer/keywords.ts";
import { Lexer, type TokenType } from "./lexer/lexer.ts";
import { OTHER_KEYWORDS } from "./lexer/other_keywords.ts";

/** `max_digest_length`, which counts the bytes of MySQL's tokens. */
export const MAX_DIGEST_LENGTH = 1024;
const TOKEN_BYTES = 2;

/** Only lists of values, which shrink to nothing, take a statement past so many tokens. */
const MOST_TOKENS_OF_SUMMARY = 2048;

const VALUE = "?";
const VALUES = "?, ...";
const SHORT_ROW = "(?)";
const ROW = "(...)";
const MORE_ROWS = " /* , ... */";

const VALUE_TYPES: ReadonlySet<TokenType> = new Set([
  "integer",
  "decimal",
  "double",
  "string",
  "nationalString",
  "hex",
  "bit",
]);

/** A sign after one of these is part of the number. After a comparison, MySQL keeps it. */
const BEFORE_SIGNED_NUMBER =
  `( , + - * / % | & ^ << >> && || AND BETWEEN CASE DIV IF INTERVAL LIKE MOD NOT OR RETURN RLIKE SELECT WHEN XOR`;

/** MySQL prints one spelling for each token: the last of each group. */
const SYNONYMS = `
  <> !=, ANY SOME, BIGINT INT8, CHAR CHARACTER, COLUMNS FIELDS, CURRENT_DATE CURDATE,
  CURRENT_TIME CURTIME, CURRENT_TIMESTAMP LOCALTIME LOCALTIMESTAMP NOW, DATABASE SCHEMA,
  DATABASES SCHEMAS, DAY SQL_TSI_DAY, DEC DECIMAL, DESCRIBE EXPLAIN, DISTINCT DISTINCTROW,
  DOUBLE FLOAT8, FLOAT FLOAT4, GEOMCOLLECTION GEOMETRYCOLLECTION, HOUR SQL_TSI_HOUR,
  INT INT4 INTEGER, INT1 TINYINT, INT2 SMALLINT, INT3 MEDIUMINT MIDDLEINT, IO_THREAD RELAY_THREAD,
  MID SUBSTR SUBSTRING, MINUTE SQL_TSI_MINUTE, MONTH SQL_TSI_MONTH, NDB NDBCLUSTER,
  QUARTER SQL_TSI_QUARTER, REGEXP RLIKE, SECOND SQL_TSI_SECOND, SQL_TSI_WEEK WEEK,
  SQL_TSI_YEAR YEAR, STD STDDEV STDDEV_POP, SESSION_USER USER SYSTEM_USER, VARCHAR VARCHARACTER,
  VARIANCE VAR_POP`;

interface Vocabulary {
  readonly words: ReadonlySet<string>;
  readonly spellings: ReadonlyMap<string, string>;
  readonly beforeSignedNumber: ReadonlySet<string>;
}

let vocabulary: Vocabulary | undefined;

function loadVocabulary(): Vocabulary {
  const { RESERVED, RESERVED_BY_MYSQL8, RESERVED_SINCE_MYSQL321, wordSet } = keywords;
  const groups = SYNONYMS.split(",").map((group) => [...wordSet(group)]);
  return {
    words: wordSet(OTHER_KEYWORDS).union(RESERVED).union(RESERVED_SINCE_MYSQL321).union(
      RESERVED_BY_MYSQL8,
    ),
    spellings: new Map(
      groups.flatMap((group) => group.map((word) => [word, group[group.length - 1]])),
    ),
    beforeSignedNumber: wordSet(BEFORE_SIGNED_NUMBER),
  };
}

class Normalizer {
  readonly tokens: string[] = [];
  private readonly vocabulary = vocabulary ??= loadVocabulary();
  private bytes = 0;

  constructor(private readonly limit: number, private tokensLeft = Infinity) {}

  read(lexer: Lexer, isHint = false): void {
    for (; lexer.start < lexer.sql.length && this.bytes <= this.limit; lexer.advance()) {
      if (this.tokensLeft-- <= 0) return this.endList();
      for (const [start, end] of lexer.hintComments ?? []) {
        if (start < lexer.previousEnd || end > lexer.start) continue;
        this.push("/*+");
        this.read(new Lexer(lexer.sql.slice(start, end), lexer.sqlMode, 0), true);
        this.push("*/");
      }
      this.add(lexer, isHint);
    }
    if (this.bytes > this.limit) this.pop();
  }

  /** Ends the list that it was given up in, so that it does not matter just where that was. */
  private endList(): void {
    const rows = this.tokens.findLastIndex((token) => token.endsWith(MORE_ROWS));
    const values = this.tokens.lastIndexOf(VALUES);
    const extra = this.tokens.length - 1 - (rows >= 0 ? rows : values);
    if (rows < 0 && values < 0) return;
    if (extra > 0) this.pop(extra);
    if (rows < 0) this.closeParenthesis();
  }

  get text(): string {
    return this.tokens.map((token, at) =>
      at === 0 || this.tokens[at - 1].endsWith("@") ? token : ` ${token}`
    ).join("");
  }

  private add(lexer: Lexer, isHint: boolean): void {
    const { type, key, text } = lexer;
    if (VALUE_TYPES.has(type)) return this.addValue(type !== "string" && type !== "nationalString");
    if (key === "NULL" && this.expectsValue()) return this.addValue(false);
    if (key === ")") return this.closeParenthesis();
    if (type === "userVariable") return this.push(text === "" ? "@" : "@?");
    if (type === "systemVariable") return this.addSystemVariable(text);
    if (keywords.INTRODUCERS.has(key)) return this.push("(_charset)");
    const isCalled = lexer.sql[lexer.end] === "(";
    const isKeyword = type === "symbol" || this.vocabulary.words.has(key) ||
      (type === "word" && isCalled && (isHint || keywords.TOUCHING_FUNCTION_NAMES.has(key)));
    const isQualifier = lexer.sql[lexer.end] === "." && type === "word";
    this.push(
      isKeyword && !isQualifier ? this.vocabulary.spellings.get(key) ?? key : `\`${text}\``,
    );
  }

  private addSystemVariable(text: string): void {
    const [, scope, name = text] =
      /^(global|session|local|persist|persist_only)\.(.*)/i.exec(text) ?? [];
    this.push(
      `@@${scope === undefined ? "" : `${scope.toUpperCase()} . `}${name && `\`${name}\``}`,
    );
  }

  /** Tells the NULL of an expression from that of IS NULL and of a column's definition. */
  private expectsValue(): boolean {
    const last = this.last();
    return !/^(IS|NOT|SET|INTEGER|INT8|FLOAT\d|MIDDLEINT|UNSIGNED)$|\)$/.test(last) &&
      !Object.hasOwn(KIND_OF_TYPE, last.toLowerCase());
  }

  private addValue(isNumber: boolean): void {
    const { beforeSignedNumber } = this.vocabulary;
    while (isNumber && /^[+-]$/.test(this.last()) && beforeSignedNumber.has(this.last(2))) {
      this.pop();
    }
    const followsValue = this.last() === "," && [VALUE, VALUES].includes(this.last(2));
    if (followsValue) this.pop(2);
    this.push(followsValue ? VALUES : VALUE);
  }

  private closeParenthesis(): void {
    if (this.last(2) !== "(" || ![VALUE, VALUES].includes(this.last())) return this.push(")");
    const row = this.last() === VALUE && this.last(3) !== "IN" ? SHORT_ROW : ROW;
    const isList = this.last(3) === "IN";
    this.pop(2);
    if (isList) {
      this.pop();
      return this.push(`IN ${ROW}`);
    }
    const followsRow = this.last() === "," && this.last(2).startsWith(row);
    if (followsRow) this.pop(2);
    this.push(followsRow ? row + MORE_ROWS : row);
  }

  private last(distance = 1): string {
    return this.tokens.at(-distance) ?? "";
  }

  private push(token: string): void {
    this.tokens.push(token);
    this.bytes += bytesOf(token);
  }

  private pop(count = 1): void {
    for (const token of this.tokens.splice(-count)) this.bytes -= bytesOf(token);
  }
}

/** A name takes its length and its text too, for which its quotes stand here. */
function bytesOf(token: string): number {
  return TOKEN_BYTES + (token.startsWith("`") ? token.length : 0);
}

export function digestTextOf(sql: string, sqlMode = 0, limit = MAX_DIGEST_LENGTH): string {
  const normalizer = new Normalizer(limit);
  normalizer.read(new Lexer(sql, sqlMode, 0));
  return normalizer.text;
}

/** For the summaries, which must not read a long INSERT twice: it ends with a very long list. */
export function summaryTextOf(sql: string, sqlMode: number): string {
  const normalizer = new Normalizer(MAX_DIGEST_LENGTH, MOST_TOKENS_OF_SUMMARY);
  normalizer.read(new Lexer(sql, sqlMode, 0));
  if (normalizer.tokens.at(-1) === ";") normalizer.tokens.pop();
  return normalizer.text;
}

/** The SHA-256 of a digest text. MySQL hashes its own token numbers, and so has other digits. */
export function digestOf(digestText: string): string {
  return builtIn("crypto").hash("sha256", digestText);
}
