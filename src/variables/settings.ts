/** The system variables that the engine acts on, in the form in which it reads them. */
import { ENGLISH, type Language } from "../errors/language.ts";
import type { Isolation } from "../transaction/mod.ts";
import type { TimeZone } from "../values/context.ts";
import { DEFAULT_SQL_MODE } from "../values/sql_mode.ts";
import { systemTimeZone } from "../values/temporal/mod.ts";
import { DEFAULT_COLLATION } from "../values/types.ts";

export interface Settings {
  /** With the bit of the dialect. */
  sqlMode: number;
  timeZone: TimeZone;
  /** Of errors and warnings. */
  language: Language;
  keepsNotes: boolean;
  maxConditions: number;
  characterSetClient: string;
  /** Null sends each column in its own character set. */
  characterSetResults: string | null;
  collationConnection: string;
  collationServer: string;
  /** What utf8mb4 means without COLLATE. */
  utf8mb4Collation: string;
  autocommit: boolean;
  /** `sql_log_bin`. */
  logsChanges: boolean;
  logsStatements: boolean;
  isolation: Isolation;
  transactionReadOnly: boolean;
  foreignKeyChecks: boolean;
  autoIncrementIncrement: number;
  autoIncrementOffset: number;
  /** `timestamp`: a fixed clock in microseconds since 1970, or 0. */
  fixedClock: number;
  selectLimit: number;
  /** Infinite while `sql_big_selects` is on. */
  maxJoinSize: number;
  safeUpdates: boolean;
  autoIsNull: boolean;
  /** Milliseconds; 0 is no limit. */
  maxExecutionTime: number;
  /** `long_query_time`. */
  slowSeconds: number;
  /** These two are read from the global settings alone. */
  keepsSlowLog: boolean;
  keepsGeneralLog: boolean;
  maxAllowedPacket: number;
  divisionScaleIncrement: number;
  maxRecursionDepth: number;
  /** The bytes that one sort, grouping or hash table may hold before it spills to disk. */
  workingMemory: number;
  /** A bit for each flag of `optimizer_switch` that is off. */
  optimizerFlagsOff: number;
}

export function defaultSettings(): Settings {
  return {
    sqlMode: DEFAULT_SQL_MODE,
    timeZone: systemTimeZone(),
    language: ENGLISH,
    keepsNotes: true,
    maxConditions: 1024,
    characterSetClient: "utf8mb4",
    characterSetResults: "utf8mb4",
    collationConnection: DEFAULT_COLLATION,
    collationServer: DEFAULT_COLLATION,
    utf8mb4Collation: DEFAULT_COLLATION,
    autocommit: true,
    logsChanges: true,
    logsStatements: false,
    isolation: "repeatable read",
    transactionReadOnly: false,
    foreignKeyChecks: true,
    autoIncrementIncrement: 1,
    autoIncrementOffset: 1,
    fixedClock: 0,
    selectLimit: Infinity,
    maxJoinSize: Infinity,
    safeUpdates: false,
    autoIsNull: false,
    slowSeconds: 10,
    keepsSlowLog: false,
    keepsGeneralLog: false,
    maxExecutionTime: 0,
    maxAllowedPacket: 64 << 20,
    divisionScaleIncrement: 4,
    maxRecursionDepth: 1000,
    workingMemory: 64 << 20,
    optimizerFlagsOff: 0,
  };
}
