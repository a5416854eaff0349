/**
 * Compares our weights with those of a MariaDB on PORT, for every character of the first three
 * planes, and prints the differences.
 *
 *     deno run -A utils/collation_tables/check.ts PORT
 *
 * @module
 */
import { getCollation } from "../../src/values/text/collations/collations.ts";
import { weightString } from "../../src/values/text/collations/weight_string.ts";
import { bytesOf } from "../../src/values/text/utf8.ts";
import { ask } from "./reference_server.ts";

const COLLATIONS = ["general_ci", "unicode_ci", "unicode_520_ci", "uca1400_ai_ci", "uca1400_as_cs"];

for (const suffix of COLLATIONS) {
  const collation = getCollation(`utf8mb4_${suffix}`);
  const character = `CONVERT(CHAR(seq USING utf32) USING utf8mb4) COLLATE ${collation.name}`;
  const query = `SELECT CONCAT(seq, ' ', HEX(WEIGHT_STRING(${character}))) FROM seq_0_to_196607
    WHERE seq NOT BETWEEN 0xd800 AND 0xdfff`;
  const differences: string[] = [];
  for (const answer of ask(Deno.args[0], query)) {
    const [code, theirs] = answer.split(" ");
    const ours = bytesOf(weightString(String.fromCodePoint(Number(code)), collation, Infinity)!)
      .toHex();
    if (ours !== theirs.toLowerCase()) {
      differences.push(`  ${Number(code).toString(16)}: ${ours}, not ${theirs}`);
    }
  }
  console.log(`${collation.name}: ${differences.length} differ`);
  for (const difference of differences.slice(0, 40)) console.log(difference);
}
