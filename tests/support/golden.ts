/**
 * Golden scripts: statements with their recorded output, in `tests/sql/`.
 *
 * ```text
 * # A comment.
 * > CREATE TABLE t (id INT AUTO_INCREMENT PRIMARY KEY,
 * |   name VARCHAR(5))
 * > INSERT IGNORE INTO t (name) VALUES ('a'), ('too long')
 * (2 affected, 1 warning)
 *
 * > SELECT * FROM t ORDER BY id
 * id  name
 * 1   a
 * 2   too l
 *
 * > SELECT nothing
 * ERROR 1054 (42S22): Unknown column 'nothing' in 'field list'
 * ```
 *
 * - `> ` starts a statement, with no delimiter. Lines that start with `|` or with white space
 *   continue it. `name> ` runs it on another connection, opened on first use; none may wait.
 * - Its output follows, up to an empty line, a comment or the next statement. A row set is a line
 *   of names and a line for each row, with tabs between values. NULL is `NULL`. Control characters,
 *   backslashes and the non-ASCII bytes of binary strings are escaped, and so is the start of a
 *   line that would look like a statement or a comment. A row that is one empty string is `\e`.
 * - `(N affected, N warnings)` shows the counts that are not zero. Rows count as affected when
 *   they change, and only for INSERT, REPLACE, UPDATE, DELETE and LOAD.
 * - `# differs: reason` before a statement says that MySQL answers otherwise, and rightly so: it is
 *   an extension of ours, or about the server itself, or MySQL contradicts its manual.
 *   `# differs from here on: reason` says so of the rest of the file. `# wrong: reason` marks an
 *   answer that we have yet to mend, and `docs/compatibility.md` lists those.
 * - `# dialect: mysql-8.4`, on a line of its own, runs the whole script in that dialect.
 * - `# unordered` before a statement sorts its rows.
 *
 * A script starts in the empty database `test`, as root, with `time_zone` UTC.
 * It runs in process, over a socket as text, and as prepared statements, with the same output.
 * `deno task golden FILE…` records our output, and `deno task witness FILE…` checks it on MySQL.
 *
 * @module
 */
import { walkSync } from "@std/fs";
import { fileURLToPath } from "node:url";

export const SCRIPT_FOLDER = fileURLToPath(new URL("../sql", import.meta.url));

export function variablesOf({ dialect }: Script): Record<string, string> {
  return { dialect, time_zone: "+00:00", innodb_lock_wait_timeout: "1" };
}

/** Why MySQL need not agree: the statement's own mark, or one on the rest of the file. */
export type Exemption = "differs" | "wrong" | "rest";

export interface Step {
  /** The comments and empty lines before the statement, and its own lines, as written. */
  readonly source: string[];
  readonly line: number;
  readonly connection: string;
  sql: string;
  readonly exemption: Exemption | undefined;
  readonly isUnordered: boolean;
  readonly expected: string[];
}

export interface Script {
  readonly dialect: string;
  readonly steps: Step[];
  readonly trailer: string[];
}

/** A binary string is its bytes. */
export type Cell = string | Uint8Array | null;

export interface Answer {
  readonly rowSets: { names: string[]; rows: Cell[][] }[];
  affectedRows: number;
  warnings: number;
  error?: { errno: number; sqlState: string; message: string };
}

/** Runs a statement on the connection of that name. */
export type Ask = (connection: string, sql: string) => Promise<Answer>;

const STATEMENT = /^(\w*)>(?: (.*))?$/s;
const CHANGES_ROWS = /^\s*(INSERT|REPLACE|UPDATE|DELETE|LOAD|WITH)\b/i;
const ESCAPES = new Map([["\t", "\\t"], ["\n", "\\n"], ["\r", "\\r"], ["\0", "\\0"], [
  "\\",
  "\\\\",
]]);

export function findScripts(paths: readonly string[] = []): string[] {
  const within = (path: string): string[] =>
    Deno.statSync(path).isFile
      ? [path]
      : [...walkSync(path, { includeDirs: false })].map((entry) => entry.path)
        .sort();
  return (paths.length > 0 ? paths : [SCRIPT_FOLDER]).flatMap(within);
}

export function parseScript(text: string): Script {
  const steps: Step[] = [];
  let before: string[] = [];
  for (const [index, line] of text.replace(/\n$/, "").split("\n").entries()) {
    const statement = STATEMENT.exec(line);
    const step = before.length === 0 ? steps.at(-1) : undefined;
    if (statement !== null) {
      steps.push({
        source: [...before, line],
        line: index + 1,
        connection: statement[1],
        sql: statement[2] ?? "",
        exemption: steps.at(-1)?.exemption === "rest" ? "rest" : findExemption(before),
        isUnordered: before.some((comment) => comment.startsWith("# unordered")),
        expected: [],
      });
      before = [];
    } else if (line === "" || line.startsWith("#")) before.push(line);
    else if (step === undefined) throw new Error(`Line ${index + 1} belongs to no statement`);
    else if (step.expected.length === 0 && /^[|\s]/.test(line)) {
      step.source.push(line);
      step.sql += `\n${line.replace(/^\| ?/, "")}`;
    } else step.expected.push(line);
  }
  const dialect = /^# dialect: (\S+)$/m.exec(text)?.[1] ?? "vaquita";
  return { dialect, steps, trailer: before };
}

function findExemption(comments: readonly string[]): Exemption | undefined {
  const has = (mark: string): boolean => comments.some((comment) => comment.startsWith(mark));
  if (has("# differs from here on: ")) return "rest";
  if (has("# differs: ")) return "differs";
  return has("# wrong: ") ? "wrong" : undefined;
}

/** The script's text, with the given output for each step. */
export function formatScript({ steps, trailer }: Script, outputs: readonly string[][]): string {
  const lines = steps.flatMap((step, index) => {
    const needsGap = outputs[index].length > 0 && (steps[index + 1]?.source[0] ?? "") !== "";
    return [...step.source, ...outputs[index], ...needsGap ? [""] : []];
  });
  return `${[...lines, ...trailer].join("\n")}\n`;
}

/** Returns the output of each step. */
export async function runScript({ steps }: Script, ask: Ask): Promise<string[][]> {
  const outputs: string[][] = [];
  for (const step of steps) outputs.push(formatAnswer(step, await ask(step.connection, step.sql)));
  return outputs;
}

export function describeDifference(path: string, step: Step, actual: readonly string[]): string {
  const marked = (mark: string, lines: readonly string[], others: readonly string[]): string[] =>
    lines.map((line, index) => `${line === others[index] ? " " : mark} ${line}`);
  return [
    `${path}:${step.line}: ${step.sql}`,
    ...marked("-", step.expected, actual),
    "  ~~~",
    ...marked("+", actual, step.expected),
  ].join("\n");
}

function formatAnswer(step: Step, { rowSets, affectedRows, warnings, error }: Answer): string[] {
  const lines = rowSets.flatMap(({ names, rows }) => {
    const body = rows.map(formatRow);
    return [formatRow(names), ...step.isUnordered ? body.sort() : body];
  });
  if (error) {
    return [...lines, `ERROR ${error.errno} (${error.sqlState}): ${escape(error.message)}`];
  }
  const counts = [];
  if (affectedRows > 0 && CHANGES_ROWS.test(step.sql)) counts.push(`${affectedRows} affected`);
  if (warnings > 0) counts.push(warnings === 1 ? "1 warning" : `${warnings} warnings`);
  return counts.length > 0 ? [...lines, `(${counts.join(", ")})`] : lines;
}

function formatRow(cells: readonly Cell[]): string {
  const line = cells.map(formatCell).join("\t");
  if (line === "") return "\\e";
  if (line.startsWith("\t")) return `\\e${line}`;
  return STATEMENT.test(line) || /^[#|\s]/.test(line) ? `\\${line}` : line;
}

function formatCell(cell: Cell): string {
  if (cell === null) return "NULL";
  if (typeof cell === "string") return escape(cell);
  return Array.from(cell, (byte) => byte < 0x80 ? escape(String.fromCharCode(byte)) : inHex(byte))
    .join("");
}

function escape(text: string): string {
  return text.replace(/[\p{Cc}\\]/gu, (found) => ESCAPES.get(found) ?? inHex(found.charCodeAt(0)));
}

function inHex(code: number): string {
  return `\\x${code.toString(16).toUpperCase().padStart(2, "0")}`;
}

/** Empty if every statement gave what the script expects. */
export function differencesIn(name: string, script: Script, outputs: readonly string[][]): string {
  return script.steps.flatMap((step, index) =>
    step.expected.join("\n") === outputs[index].join("\n")
      ? []
      : [describeDifference(name, step, outputs[index])]
  ).join("\n\n");
}
