/** The functions of the `sys` database. Its name is part of theirs. */
import { quoteIdentifier } from "../sql/printer/quoting.ts";
import { characterLength, sliceCharacters } from "../values/text/mod.ts";
import { DOUBLE, INT, nullable, stringType, type Value } from "../values/types.ts";
import { defineFunctions, type FunctionContext, type FunctionDefinition } from "./definition.ts";
import { DIAGNOSTIC_FUNCTIONS, TIME_UNITS } from "./diagnostics.ts";
import { ANY_TEXT } from "./text/signatures.ts";

const LONGEST_STATEMENT = 64;
const KEPT_AT_EACH_END = 30;
const TEXT = nullable(stringType(255, "utf8mb4_0900_ai_ci"));
const WEEK = 7 * 86400e12;

export function shortStatement(sql: string): string {
  const length = characterLength(sql);
  const shown = length <= LONGEST_STATEMENT ? sql : [
    sliceCharacters(sql, 0, KEPT_AT_EACH_END),
    sliceCharacters(sql, length - KEPT_AT_EACH_END, length),
  ].join(" ... ");
  return shown.replaceAll("\n", " ");
}

/** Unlike FORMAT_PICO_TIME, it knows weeks and drops zeros at the end. */
function formatTime(picoseconds: number): string {
  const [name, size] = [...TIME_UNITS, ["w", WEEK] as const]
    .findLast(([, size]) => picoseconds >= size) ?? ["ps", 1];
  return `${Number((picoseconds / size).toFixed(2))} ${name === "min" ? "m" : name}`;
}

function versionPart(position: number): FunctionDefinition {
  return {
    parameters: [],
    returns: INT,
    takesContext: true,
    changesPer: "statement",
    evaluate: (context: FunctionContext): Value =>
      parseInt(String(context.systemVariable("version")).split(".")[position]),
  };
}

export const SYS_FUNCTIONS = defineFunctions({
  "SYS.FORMAT_BYTES": DIAGNOSTIC_FUNCTIONS.FORMAT_BYTES,
  "SYS.FORMAT_STATEMENT": { parameters: [ANY_TEXT], returns: TEXT, evaluate: shortStatement },
  "SYS.FORMAT_TIME": { parameters: [DOUBLE], returns: TEXT, evaluate: formatTime },
  "SYS.PS_THREAD_ID": DIAGNOSTIC_FUNCTIONS.PS_THREAD_ID,
  "SYS.QUOTE_IDENTIFIER": { parameters: [ANY_TEXT], returns: TEXT, evaluate: quoteIdentifier },
  "SYS.VERSION_MAJOR": versionPart(0),
  "SYS.VERSION_MINOR": versionPart(1),
  "SYS.VERSION_PATCH": versionPart(2),
});
