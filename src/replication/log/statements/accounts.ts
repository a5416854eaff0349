/** Statements on accounts are logged with hashes in place of passwords, and names in full. */
import { assertExists } from "@std/assert";
import { hashLiteral, ownIdentification, ownRetention } from "../../../access/hash_sql.ts";
import { CACHING_SHA2_PASSWORD, isSameAccount, NATIVE_PASSWORD } from "../../../access/mod.ts";
import { editedGrants } from "../../../admin/accounts/editing.ts";
import { resolveAccount } from "../../../authorization/account_names.ts";
import type { Execution } from "../../../execution/execution.ts";
import { words } from "../../../introspection/show/table_sql.ts";
import { wordSet } from "../../../sql/lexer/keywords.ts";
import { Lexer } from "../../../sql/lexer/lexer.ts";
import { type Account, type AccountStatement, quoteIdentifier } from "../../../sql/mod.ts";
import { isMySqlSyntax, type Script, type SqlPart, type Written } from "./script.ts";

/** All that an IDENTIFIED clause is made of, besides strings and the name of a plugin. */
const IDENTIFYING_WORDS = wordSet(
  "( ) AS BY OLD_PASSWORD OR PASSWORD RANDOM RATHER REPLACE USING VIA WITH",
);
const OWN_ACCOUNT_WORDS = wordSet("CURRENT_USER SESSION_USER SYSTEM_USER USER");

function nameSql(execution: Execution, account: Account): string {
  const { user, host } = resolveAccount(execution, account);
  return `${quoteIdentifier(user)}@${quoteIdentifier(host)}`;
}

/** MySQL 8.4 has the older method only on request, so it gets the newer wherever that can be. */
function identification(execution: Execution, account: Account): string {
  const name = resolveAccount(execution, account);
  const found = editedGrants(execution).accounts.find((other) => isSameAccount(other, name));
  // IF EXISTS may have passed it over.
  if (found === undefined) return "";
  const { credentials, credentials: { saltedHash, nativeHash, fullHash }, plugin } = found;
  const [shownPlugin, hash] = credentials.isEmpty || saltedHash !== undefined
    ? [CACHING_SHA2_PASSWORD, saltedHash ?? ""]
    : [NATIVE_PASSWORD, nativeHash];
  const clause = `IDENTIFIED WITH ${shownPlugin} AS ${hashLiteral(hash)}`;
  if (shownPlugin === plugin && hash === fullHash) return clause;
  return `${clause} ${ownIdentification(plugin, fullHash)}`;
}

/** Leaves the lexer behind the clause. */
function passIdentification(lexer: Lexer): void {
  let previous = "";
  do {
    previous = lexer.key;
    lexer.advance();
  } while (continuesClause(lexer, previous));
}

function continuesClause(lexer: Lexer, previous: string): boolean {
  const { key, type } = lexer;
  if (previous === "WITH" || previous === "VIA") return true;
  // These two also begin an account's options.
  if (key === "WITH") return previous === "IDENTIFIED" || previous === "RATHER";
  // A second password, as only our dumps give it.
  if (key === "RETAIN") return lexer.lookAhead(1, () => lexer.key) === "AS";
  if (key === "PASSWORD") return ["BY", "RANDOM", "AS", "USING"].includes(previous);
  return IDENTIFYING_WORDS.has(key) || key.startsWith("_") || type === "string" || type === "hex";
}

/** Puts `clauses` in place of the IDENTIFIED clauses, and its name in that of CURRENT_USER. */
function rewrite(execution: Execution, text: string, clauses: string[]): string {
  const lexer = new Lexer(text, execution.sqlMode, 0);
  let rewritten = "";
  let copiedUpTo = 0;
  let previous = "";
  const replace = (start: number, replacement: string): void => {
    rewritten += text.slice(copiedUpTo, start) + replacement;
    copiedUpTo = lexer.previousEnd;
  };
  while (lexer.start < text.length) {
    const { key, start } = lexer;
    const isCall = lexer.lookAhead(1, () => lexer.key) === "(";
    const follows = lexer.lookAhead(1, () => lexer.key);
    if (key === "IDENTIFIED" && previous !== "@" && ["BY", "WITH", "VIA"].includes(follows)) {
      passIdentification(lexer);
      const clause = clauses.shift();
      assertExists(clause, "Each IDENTIFIED clause is in the tree");
      replace(start, clause);
    } else if (key === "CURRENT_USER" || (OWN_ACCOUNT_WORDS.has(key) && isCall)) {
      for (let count = isCall ? 3 : 1; count > 0; count--) lexer.advance();
      replace(start, nameSql(execution, "currentUser"));
    } else lexer.advance();
    previous = key;
  }
  return rewritten + text.slice(copiedUpTo);
}

function scriptFor(execution: Execution, statement: AccountStatement & Written): SqlPart[] {
  const { text } = statement;
  if (statement.kind === "setPassword") {
    const { account, secondPassword } = statement;
    const clause = identification(execution, account);
    const retention = secondPassword === "retain" ? " RETAIN CURRENT PASSWORD" : "";
    return [{ sql: `ALTER USER ${nameSql(execution, account)} ${clause}${retention}` }];
  }
  const users = "users" in statement ? statement.users : [];
  const identified = users.filter(({ authentication }) => authentication !== undefined);
  const clauses = identified.map(({ account, authentication }) =>
    words(identification(execution, account), ownRetention(authentication?.secondHash))
  );
  const names = users.map(({ account }) => nameSql(execution, account)).join(", ");
  if (statement.kind !== "grant") {
    const sql = rewrite(execution, text, clauses);
    if (statement.kind !== "createUser" || !statement.orReplace) return [{ sql }];
    return [{ sql: `DROP USER IF EXISTS ${names}` }, {
      sql: sql.replace(/\bOR\s+REPLACE\s+/i, ""),
    }];
  }
  const granting = rewrite(execution, text, clauses.map(() => ""));
  const { access } = execution.instance;
  const isNew = users.some(({ account }) =>
    !access.accountNamed(resolveAccount(execution, account))
  );
  if (!isNew && isMySqlSyntax(execution, text)) return [{ sql: granting }];

  // The older GRANT also makes accounts, and gives them passwords and options.
  const [head, options] = splitOptions(execution, granting);
  const specifications = users.map(({ account, authentication }) =>
    words(nameSql(execution, account), authentication && identification(execution, account))
  );
  const alters = identified.length > 0 || options !== "";
  return [
    { sql: `CREATE USER IF NOT EXISTS ${names}` },
    ...alters ? [{ sql: words("ALTER USER", specifications.join(", "), options) }] : [],
    { sql: words(head, statement.withGrantOption && "WITH GRANT OPTION") },
  ];
}

/** Parts a GRANT before its REQUIRE or WITH, and leaves out its GRANT OPTION. */
function splitOptions({ sqlMode }: Execution, text: string): [head: string, options: string] {
  const lexer = new Lexer(text, sqlMode, 0);
  while (lexer.start < text.length && !["REQUIRE", "WITH"].includes(lexer.key)) lexer.advance();
  const head = text.slice(0, lexer.start).trimEnd();
  const options: string[] = [];
  for (; lexer.start < text.length; lexer.advance()) {
    if (!["GRANT", "OPTION"].includes(lexer.key)) options.push(text.slice(lexer.start, lexer.end));
  }
  return [head, options.join(" ").replace(/ ?WITH$/i, "")];
}

export function accountScript(execution: Execution, statement: AccountStatement & Written): Script {
  return (changes) => changes === undefined ? [] : scriptFor(execution, statement);
}
