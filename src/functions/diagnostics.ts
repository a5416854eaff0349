/** The functions that go with `performance_schema`, and those that tell of the server's parts. */
import { SqlError } from "../errors/sql_error.ts";
import { ER_PARSE_ERROR_IN_DIGEST_FN } from "../errors/xml.ts";
import { digestOf, digestTextOf } from "../sql/digest.ts";
import { parseStatement } from "../sql/parse.ts";
import {
  BIGINT,
  Coercibility,
  DOUBLE,
  type Exact,
  INT,
  nullable,
  stringType,
  UNSIGNED_BIGINT,
  type Value,
} from "../values/types.ts";
import { defineFunctions, type FunctionContext, type FunctionDefinition } from "./definition.ts";
import { ANY_TEXT } from "./text/signatures.ts";

const SYSTEM_COLLATION = "utf8mb3_general_ci";
/** The release whose regular expressions ours follow. */
const ICU_VERSION = "75.1";
const LARGEST_PLAIN_AMOUNT = 100_000;

type Units = readonly (readonly [name: string, size: number])[];

const BYTE_UNITS: Units = ["KiB", "MiB", "GiB", "TiB", "PiB", "EiB"].map((
  name,
  at,
) => [name, 1024 ** (at + 1)]);
export const TIME_UNITS: Units = [["ns", 1e3], ["us", 1e6], ["ms", 1e9], ["s", 1e12], [
  "min",
  60e12,
], [
  "h",
  3600e12,
], ["d", 86400e12]];

/** As C does, this rounds a tie to the even digit. Only an odd number of eighths is one. */
function twoDecimals(count: number): string {
  return (Math.abs(8 * count) % 2 === 1 ? Math.round(50 * count) / 50 : count).toFixed(2);
}

/** Shows an amount in the largest unit that it has one of. */
function inUnits(amount: number, units: Units, smallest: string, width: number): string {
  const unit = units.findLast(([, size]) => Math.abs(amount) >= size);
  if (unit === undefined) return `${String(Math.trunc(amount)).padStart(width)} ${smallest}`;
  const count = amount / unit[1];
  const digits = Math.abs(count) < LARGEST_PLAIN_AMOUNT
    ? twoDecimals(count)
    : count.toExponential(2).replace(/\+(\d)$/, "+0$1");
  return `${digits} ${unit[0]}`;
}

export function picoTime(picoseconds: number): string {
  return inUnits(picoseconds, TIME_UNITS, "ps", 3);
}

function formatting(evaluate: (amount: number) => string): FunctionDefinition {
  return { parameters: [DOUBLE], returns: nullable(stringType(11, SYSTEM_COLLATION)), evaluate };
}

function digestFunction(
  length: number,
  finish: (digestText: string) => string,
): FunctionDefinition {
  function evaluate({ sqlMode }: FunctionContext, sql: string): string {
    try {
      parseStatement(sql, { sqlMode, allowPlaceholders: false, allowMultipleStatements: false });
    } catch (error) {
      throw error instanceof SqlError
        ? ER_PARSE_ERROR_IN_DIGEST_FN({ reason: error.message })
        : error;
    }
    return finish(digestTextOf(sql, sqlMode));
  }
  return {
    arity: [1, 1],
    resolve: ({ collation }) => ({
      parameters: [ANY_TEXT],
      returns: nullable(stringType(length, collation)),
      takesContext: true,
      evaluate,
    }),
  };
}

export const DIAGNOSTIC_FUNCTIONS = defineFunctions({
  FORMAT_BYTES: formatting((bytes) => inUnits(bytes, BYTE_UNITS, "bytes", 4)),
  FORMAT_PICO_TIME: formatting(picoTime),
  STATEMENT_DIGEST: digestFunction(64, digestOf),
  STATEMENT_DIGEST_TEXT: digestFunction(0x100_0000, (text) => text),
  // A connection's thread has its id.
  PS_CURRENT_THREAD_ID: {
    parameters: [],
    returns: nullable(UNSIGNED_BIGINT),
    takesContext: true,
    changesPer: "statement",
    evaluate: (context: FunctionContext): Value => context.connectionId,
  },
  PS_THREAD_ID: {
    parameters: [BIGINT],
    returns: nullable(UNSIGNED_BIGINT),
    takesContext: true,
    changesPer: "statement",
    evaluate: (context: FunctionContext, id: Exact): Value =>
      context.hasConnection(Number(id)) ? id : null,
  },
  ICU_VERSION: {
    parameters: [],
    returns: stringType(ICU_VERSION.length, SYSTEM_COLLATION, Coercibility.SYSTEM),
    evaluate: () => ICU_VERSION,
  },
  // MySQL's answer while no component that judges passwords is installed.
  VALIDATE_PASSWORD_STRENGTH: { parameters: [ANY_TEXT], returns: nullable(INT), evaluate: () => 0 },
});
