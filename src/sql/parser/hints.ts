/** Reads optimizer hints. They belong to the whole statement, and a wrong one only draws a warning. */
import { ER_NOT_SUPPORTED_YET } from "../../errors/general.ts";
import type { SqlError } from "../../errors/sql_error.ts";
import {
  ER_WARN_CONFLICTING_HINT,
  ER_WARN_UNSUPPORTED_MAX_EXECUTION_TIME,
  WARN_HINT_SYNTAX,
} from "../../errors/syntax.ts";
import { wordSet } from "../lexer/keywords.ts";
import type { HintedVariable, PlanHint, Statement } from "../tree/statement.ts";
import { type Parser, syntaxErrorAt } from "./parser.ts";

/** Most also come with `NO_` in front. */
const PLAN_HINTS = wordSet(`
  BKA BNL DERIVED_CONDITION_PUSHDOWN GROUP_INDEX HASH_JOIN ICP INDEX INDEX_MERGE JOIN_FIXED_ORDER
  JOIN_INDEX JOIN_ORDER JOIN_PREFIX JOIN_SUFFIX MERGE MRR ORDER_INDEX QB_NAME RANGE_OPTIMIZATION
  SEMIJOIN SKIP_SCAN SUBQUERY
`);
/** What these hold is run by other statements. */
const STORING_KINDS: ReadonlySet<Statement["kind"]> = new Set([
  "createView",
  "createRoutine",
  "createTrigger",
]);

const LONGEST_COMMENT = 1 << 16;
const MOST_WARNINGS = 64;
const HINT = /(\w+)\s*\(((?:'[^']*'|"[^"]*"|`[^`]*`|[^()'"`])*)\)\s*/y;
/** MySQL takes no empty string here. */
const ASSIGNMENT = /^(["`]?)(\w+)\1\s*=\s*(?:(['"`])(.+)\3|([\w.]+))$/s;
/** With `@` in front it names a query block, and those are not told apart. */
const NAME = /(@?)(?:`([^`]*)`|([^\s,@`]+))/g;
const MILLISECONDS = /^\d{1,10}$/;

/** Gives a statement that has just been read the hints that the lexer passed on the way. */
export function withHints(parser: Parser, statement: Statement, start: number): Statement {
  const { hintComments, sql, previousEnd } = parser;
  if (hintComments === undefined || STORING_KINDS.has(statement.kind)) return statement;
  const reader = new HintReader(sql, start, statement.kind === "selectStatement");
  for (const [from, to] of hintComments) {
    if (from > start && from < previousEnd) reader.readComment(from, to);
  }
  const { variables, planHints, warnings } = reader;
  for (const warning of warnings) parser.warn(warning);
  if (planHints.length > 0) return { ...statement, hints: [...variables.values()], planHints };
  return variables.size === 0 ? statement : { ...statement, hints: [...variables.values()] };
}

class HintReader {
  readonly variables = new Map<string, HintedVariable>();
  readonly planHints: PlanHint[] = [];
  readonly warnings: SqlError[] = [];

  constructor(
    private readonly sql: string,
    private readonly statementStart: number,
    private readonly isSelect: boolean,
  ) {}

  /** The hints before a mistake hold. */
  readComment(start: number, end: number): void {
    const text = this.sql.slice(start, Math.min(end, start + LONGEST_COMMENT));
    let at = text.length - text.trimStart().length;
    for (; at < text.length && this.warnings.length < MOST_WARNINGS; at = HINT.lastIndex) {
      HINT.lastIndex = at;
      const hint = HINT.exec(text);
      if (hint !== null && this.readHint(hint[1].toUpperCase(), hint[2].trim())) continue;
      const { near, line } = syntaxErrorAt(this.sql, start + at, this.statementStart).details;
      this.warnings.push(WARN_HINT_SYNTAX({ near, line }));
      return;
    }
  }

  /** Returns whether it is well formed. */
  private readHint(name: string, contents: string): boolean {
    if (name === "SET_VAR") {
      const match = ASSIGNMENT.exec(contents);
      if (match === null) return false;
      const [, , variable, quote, quoted, bare] = match;
      const hinted = { name: variable.toLowerCase(), text: quoted ?? bare, isString: !!quote };
      this.set(hinted, `SET_VAR(${hinted.name}=${hinted.text}) `);
    } else if (name === "MAX_EXECUTION_TIME") {
      if (!MILLISECONDS.test(contents)) return false;
      const hinted = { name: "max_execution_time", text: contents, isString: false };
      if (!this.isSelect) this.warnings.push(ER_WARN_UNSUPPORTED_MAX_EXECUTION_TIME());
      else if (Number(contents) > 0) this.set(hinted, `${name}(${contents})`);
    } else if (name === "RESOURCE_GROUP") {
      this.warnings.push(ER_NOT_SUPPORTED_YET({ feature: name }));
    } else return this.readPlanHint(name, contents);
    return true;
  }

  private readPlanHint(written: string, contents: string): boolean {
    const name = written.replace(/^NO_/, "");
    const isOn = name === written;
    const [table, ...indexes] = [...contents.matchAll(NAME)]
      .filter(([, at]) => !at).map(([, , quoted, bare]) => quoted ?? bare);
    if (name === "INDEX_MERGE" || name === "SKIP_SCAN") {
      if (table === undefined) return false;
      const path = name === "SKIP_SCAN" ? "skip_scan" : "index_merge";
      this.planHints.push({ path, isOn, table, indexes });
    }
    // With a list, it is about MySQL's own strategies.
    if (name === "SEMIJOIN" && table === undefined) {
      this.planHints.push({ path: "semijoin", isOn, indexes: [] });
    }
    return PLAN_HINTS.has(name);
  }

  private set(variable: HintedVariable, hint: string): void {
    if (this.variables.has(variable.name)) this.warnings.push(ER_WARN_CONFLICTING_HINT({ hint }));
    else this.variables.set(variable.name, variable);
  }
}
