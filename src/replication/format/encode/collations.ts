/** The log names only collations that MySQL has. */
import { getCollation } from "../../../values/text/mod.ts";

/** Higher numbers are MariaDB's. */
const LAST_OF_MYSQL = 323;

/** The collation itself, or the nearest to it. */
export function portableCollation(name: string): string {
  const { id, charset, isBinary } = getCollation(name);
  if (id <= LAST_OF_MYSQL) return name;
  const isCaseBlind = name.endsWith("_ci");
  if (charset.name !== "utf8mb4") {
    return isCaseBlind ? charset.defaultCollation : `${charset.name}_bin`;
  }
  if (isBinary) return "utf8mb4_0900_bin";
  if (!isCaseBlind) return "utf8mb4_0900_as_cs";
  return name.endsWith("_as_ci") ? "utf8mb4_0900_as_ci" : "utf8mb4_0900_ai_ci";
}

export function collationNumber(name: string): number {
  return getCollation(portableCollation(name)).id;
}
