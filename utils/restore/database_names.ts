/** Finds where a statement names a database, and puts another name there. */
import { wordSet } from "../../src/sql/lexer/keywords.ts";
import { Lexer } from "../../src/sql/lexer/lexer.ts";
import { quoteIdentifier } from "../../src/sql/printer/quoting.ts";

interface Token {
  /** A keyword in capitals, or a symbol. */
  readonly key: string;
  /** If it can be a name. */
  readonly name: string | undefined;
  readonly start: number;
  readonly end: number;
}

export interface NamedDatabase {
  readonly name: string;
  /** The statement's first word, if it is about the database itself. */
  readonly verb?: string;
}

/** Nearly all of a dump is such statements, which need no closer look. */
const PLAIN_INSERT =
  /^(?:INSERT|REPLACE)(?: +IGNORE)? INTO (?:`[^`]+`|\w+)(?: ?\([^()]*\))?\s+VALUES\b/;
const CHANGING_VERBS = wordSet(
  "ALTER CALL CREATE DELETE DROP INSERT LOAD LOCK RENAME REPLACE TRUNCATE UPDATE",
);
/** After these a statement has named all that it changes. */
const ENDS_TARGETS = wordSet(
  "( AS SELECT SET VALUE VALUES WHERE LIKE FOR DO JOIN ORDER REFERENCES",
);
const SERVERS_OWN = /^(?:information_schema|performance_schema|sys)$/i;
const DATABASE_OPTIONS = wordSet("CHARACTER CHARSET COLLATE DEFAULT ENCRYPTION READ");
const BEFORE_TABLE = wordSet(
  "CALL EVENT EXISTS FROM FUNCTION INTO JOIN LIKE PROCEDURE REFERENCES TABLE TABLES TO TRIGGER " +
    "TRUNCATE UPDATE VIEW",
);

/** The databases that the statement enters or changes, as opposed to those that it reads. */
export function databasesNamedBy(sql: string, sqlMode: number): NamedDatabase[] {
  if (PLAIN_INSERT.test(sql)) return [];
  return targetsIn(tokensOf(sql, sqlMode)).filter(({ name }) => !SERVERS_OWN.test(name));
}

function targetsIn(tokens: readonly Token[]): NamedDatabase[] {
  const verb = tokens[0]?.key;
  const subject = subjectOf(tokens);
  if (subject?.name !== undefined) return [{ name: subject.name, verb }];
  if (!CHANGING_VERBS.has(verb)) return [];
  const end = tokens.findIndex(({ key }) => ENDS_TARGETS.has(key));
  // In `DELETE a.* FROM`, the qualifier is a table.
  return tokens.slice(0, end < 0 ? undefined : end).flatMap(({ name }, index) =>
    name !== undefined && qualifies(tokens, index) && tokens[index + 2]?.name !== undefined
      ? [{ name }]
      : []
  );
}

export function renameDatabase(sql: string, sqlMode: number, from: string, to: string): string {
  if (PLAIN_INSERT.test(sql) || !sql.includes(from.split("`")[0])) return sql;
  const tokens = tokensOf(sql, sqlMode);
  const subject = subjectOf(tokens);
  const places = [...tokens.keys()].filter((index) => tokens[index].name === from);
  // Where a table has the database's name, `shop.id` may be one of its columns.
  const isTableToo = places.some((index) => !qualifies(tokens, index));
  const isDatabase = (index: number): boolean =>
    qualifies(tokens, index) && (!isTableToo || standsForTable(tokens, index));
  return places.filter((index) => tokens[index] === subject || isDatabase(index)).reduceRight(
    (text, index) =>
      text.slice(0, tokens[index].start) + quoteIdentifier(to) + text.slice(tokens[index].end),
    sql,
  );
}

/** Up to the rows, if the statement adds any. */
function tokensOf(sql: string, sqlMode: number): Token[] {
  const tokens: Token[] = [];
  for (const lexer = new Lexer(sql, sqlMode, 0); !/end|invalid/.test(lexer.type); lexer.advance()) {
    const { type, key, text, start, end } = lexer;
    if (key === "VALUES" && /^(INSERT|REPLACE)$/.test(tokens[0]?.key)) break;
    tokens.push({ key, name: type === "word" || type === "name" ? text : undefined, start, end });
  }
  return tokens;
}

/** The name in USE, or in CREATE, ALTER or DROP DATABASE. */
function subjectOf(tokens: readonly Token[]): Token | undefined {
  const [first, second, third] = tokens.filter(({ key }) =>
    !/^(IF|NOT|EXISTS|OR|REPLACE)$/.test(key)
  );
  if (first?.key === "USE") return second;
  const isAboutDatabase = /^(CREATE|ALTER|DROP) (DATABASE|SCHEMA)$/.test(
    `${first?.key} ${second?.key}`,
  );
  return isAboutDatabase && !DATABASE_OPTIONS.has(third?.key) ? third : undefined;
}

function qualifies(tokens: readonly Token[], index: number): boolean {
  return tokens[index + 1]?.key === "." && tokens[index - 1]?.key !== ".";
}

/** Whether the dotted name that begins here is more than a table's column. */
function standsForTable(tokens: readonly Token[], index: number): boolean {
  if (/^(\.|\(|FOR)$/.test(tokens[index + 3]?.key)) return true;
  if (/^(DROP|LOCK|RENAME|TRUNCATE)$/.test(tokens[0].key)) return true;
  const before = tokens.slice(0, index).findLast(({ key }) => key !== "(");
  return BEFORE_TABLE.has(before?.key ?? "");
}
