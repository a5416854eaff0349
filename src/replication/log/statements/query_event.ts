/** Puts a statement on a tape, with the settings that it ran under. */
import type { Execution } from "../../../execution/execution.ts";
import type { Tape } from "../../../transaction/mod.ts";
import { getCharset } from "../../../values/text/mod.ts";
import { collationNumber } from "../../format/encode/collations.ts";
import { type QuerySettings, writeQuery } from "../../format/encode/query.ts";
import { stampOf } from "../origin.ts";
import type { SqlPart } from "./script.ts";

const UNNAMED_ZONE = /^(SYSTEM|[+-])/;

/** `xid` is for a statement that is a transaction by itself. */
export function addQuery(tape: Tape, execution: Execution, part: SqlPart, xid?: number): void {
  const { connectionId, settings } = execution;
  const client = getCharset(settings.characterSetClient);
  // Our own text may name what the client's character set cannot.
  const keepsCharset = client.name !== "binary" &&
    (part.sqlMode === undefined || client.firstUnsupported(part.sql) < 0);
  const charset = keepsCharset ? client : getCharset("utf8mb4");
  writeQuery(tape.begin(), stampOf(execution), {
    connectionId,
    database: part.database ?? execution.database ?? "",
    isAboutDatabase: part.isAboutDatabase,
    text: charset.encode(part.sql),
    settings: { ...settingsOf(execution, part, collationNumber(charset.defaultCollation)), xid },
  });
}

function settingsOf(
  execution: Execution,
  part: SqlPart,
  clientCollation: number,
): Omit<QuerySettings, "xid"> {
  const { settings, variables, rights, now } = execution;
  const timeZone = settings.timeZone.name;
  return {
    sqlMode: part.sqlMode ?? settings.sqlMode,
    foreignKeyChecks: settings.foreignKeyChecks && !part.skipsForeignKeys,
    autoIncrement: [settings.autoIncrementIncrement, settings.autoIncrementOffset],
    clientCollation,
    connectionCollation: collationNumber(settings.collationConnection),
    serverCollation: collationNumber(settings.collationServer),
    utf8mb4Collation: collationNumber(settings.utf8mb4Collation),
    timeZone: part.needsZone || UNNAMED_ZONE.test(timeZone) ? timeZone : undefined,
    microseconds: Math.floor(now % 1e6),
    invoker: rights.account,
    explicitDefaultsForTimestamp: (part.sqlMode !== undefined && /^\w+ TABLE/.test(part.sql)) ||
      variables.get("explicit_defaults_for_timestamp") === 1,
  };
}
