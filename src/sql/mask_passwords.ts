/**
 * Hides passwords and their hashes, for logs. This works on tokens and not on a tree, because a
 * statement with a syntax error is logged too. When in doubt it hides too much.
 *
 * @module
 */
import { Lexer } from "./lexer/lexer.ts";

const MASK = "<secret>";

const MENTIONS_PASSWORD = /password|identified|encrypt/i;
/** A string that is a statement itself, as PREPARE is given. */
const HOLDS_PASSWORD =
  /\bidentified\s+(by|with|via)\b|(\b|_)password\s*(\(|:?=|for\b|to\s+random\b)/i;

const PASSWORD_FUNCTIONS = ["PASSWORD", "OLD_PASSWORD", "ENCRYPT"];
/** What a secret follows, once IDENTIFIED, PASSWORD FOR or PASSWORD TO has been seen. */
const BEFORE_SECRET = ["BY", "AS", "USING", "REPLACE", "=", ":="];

export function maskPasswords(sql: string, sqlMode = 0): string {
  if (!MENTIONS_PASSWORD.test(sql)) return sql;
  let masked = "";
  let copiedUpTo = 0;
  for (const [start, end] of findSecrets(new Lexer(sql, sqlMode, 0))) {
    masked += sql.slice(copiedUpTo, start) + MASK;
    copiedUpTo = end;
  }
  return masked + sql.slice(copiedUpTo);
}

function* findSecrets(lexer: Lexer): Generator<[start: number, end: number]> {
  let previous = "";
  let isAboutAccount = false;
  let isSecretDue = false;
  let depthInCall = 0;

  for (; lexer.start < lexer.sql.length; lexer.advance()) {
    const { type, start, end } = lexer;
    const key = type === "name" ? lexer.text.toUpperCase() : lexer.key;
    // As among the options of CREATE SERVER.
    if (type === "string" && previous === "PASSWORD") isSecretDue = true;
    const isValue = type !== "symbol" && !PASSWORD_FUNCTIONS.includes(lexer.key);
    if ((isValue && (isSecretDue || depthInCall > 0)) || HOLDS_PASSWORD.test(lexer.text)) {
      yield [start, end];
    }

    if (key === "(" && (depthInCall > 0 || PASSWORD_FUNCTIONS.includes(previous))) depthInCall++;
    if (key === ")" && depthInCall > 0) depthInCall--;
    if (key === "IDENTIFIED") isAboutAccount = true;
    if ((key === "FOR" || key === "TO") && previous === "PASSWORD") isAboutAccount = true;
    if ((key === "=" || key === ":=") && previous.endsWith("PASSWORD")) isAboutAccount = true;
    if (key === ";") isAboutAccount = false;

    // A secret stays due past the PASSWORD of `BY PASSWORD 'hash'`, and past an introducer.
    const isPrefix = key === "PASSWORD" || key.startsWith("_");
    const isJoinedOn = type === "string" && lexer.lookAhead(1, () => lexer.type) === "string";
    isSecretDue = (isSecretDue && (isPrefix || isJoinedOn)) ||
      (isAboutAccount && BEFORE_SECRET.includes(key));
    previous = key;
  }
}
