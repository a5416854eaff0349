/** Where in the server's history a dump stands, so that it can seed a replica. */
import type { Client } from "../../src/client/client.ts";
import { ER_NO_BINARY_LOGGING } from "../../src/errors/show.ts";
import { isError } from "../../src/errors/sql_error.ts";
import { ER_PARSE_ERROR } from "../../src/errors/syntax.ts";
import type { DumpOptions } from "./options.ts";
import type { Script } from "./script.ts";

export interface Position {
  readonly file: string;
  readonly offset: string;
  readonly gtids: string;
}

export function wantsPosition({ sourceData, gtidPurged }: DumpOptions): boolean {
  return sourceData !== undefined || gtidPurged !== "off";
}

/** MySQL 8.4 knows only the first spelling, and other servers only the second. */
async function readStatus(client: Client): Promise<string[]> {
  try {
    return (await client.texts("SHOW BINARY LOG STATUS"))[0] ?? [];
  } catch (error) {
    if (!isError(error, ER_PARSE_ERROR)) throw error;
    return (await client.texts("SHOW MASTER STATUS"))[0] ?? [];
  }
}

/** Nobody may commit between this and the dump's snapshot. */
export async function readPosition(client: Client, options: DumpOptions): Promise<Position> {
  const [file = "", offset = ""] = await readStatus(client);
  if (file === "" && options.sourceData !== undefined) throw ER_NO_BINARY_LOGGING();
  // A replica has GTIDs also without a log of its own. MariaDB has no such variable.
  const [mode] = await client.texts("SHOW GLOBAL VARIABLES LIKE 'gtid_mode'");
  const hasGtids = mode !== undefined &&
    (mode[1] !== "OFF" || options.gtidPurged !== "auto");
  const [gtids = ""] = hasGtids ? await client.firstColumn("SELECT @@GLOBAL.gtid_executed") : [];
  return { file, offset, gtids: gtids.replaceAll("\n", "") };
}

/** Returns the statements that must end the dump. */
export function writePosition(
  script: Script,
  quote: (text: string) => string,
  { sourceData, gtidPurged }: DumpOptions,
  { file, offset, gtids }: Position,
): string[] {
  if (sourceData !== undefined) {
    script.heading("Position to start replication or point-in-time recovery from");
    const change = `CHANGE REPLICATION SOURCE TO SOURCE_LOG_FILE=${quote(file)}, SOURCE_LOG_POS=${
      Number(offset)
    }`;
    script.statement(sourceData === "2" ? `-- ${change}` : change);
  }
  if (gtidPurged === "off" || gtids === "") return [];
  script.heading("The GTIDs of the transactions that this dump holds");
  const purging = `SET @@GLOBAL.GTID_PURGED=${quote(`+${gtids}`)}`;
  script.statement(gtidPurged === "commented" ? `-- ${purging}` : purging);
  // Logged anew, its rows would get further GTIDs that the source never had.
  script.statement("SET @OLD_SQL_LOG_BIN=@@SQL_LOG_BIN, SQL_LOG_BIN=0");
  return ["SET SQL_LOG_BIN=@OLD_SQL_LOG_BIN"];
}
