/** Follows the character set in which a server reads statements, as a script is split by it too. */
import type { Client } from "../../src/client/client.ts";

const SETS_CHARSET =
  /^(?:\/\*M?!\d*\s*)?SET\b[^]*?\b(?:NAMES|CHARSET|CHAR(?:ACTER)?\s+SET|character_set_client)\b/i;

export function mayChangeCharset(sql: string): boolean {
  return SETS_CHARSET.test(sql);
}

/** As bytes, it reads the same whatever the set of results is. */
export async function clientCharsetOf(client: Client): Promise<string> {
  return (await client.firstColumn("SELECT CAST(@@character_set_client AS BINARY)"))[0];
}
