/** The statements about parts of MySQL that we do not have. Each is refused by its name. */
import type { Parser } from "../parser.ts";

const DEFINED_OBJECTS = [
  "LOGFILE GROUP",
  "RESOURCE GROUP",
  "SERVER",
  "TABLESPACE",
  "UNDO TABLESPACE",
];

const REFUSED = [
  ...["CREATE", "ALTER", "DROP"].flatMap((verb) =>
    DEFINED_OBJECTS.map((kind) => `${verb} ${kind}`)
  ),
  "ALTER INSTANCE",
  "CLONE",
  "CREATE AGGREGATE FUNCTION",
  "HELP",
  "IMPORT TABLE",
  "RESTART",
  "SET RESOURCE GROUP",
  "SHOW PARSE_TREE",
  "START GROUP_REPLICATION",
  "STOP GROUP_REPLICATION",
  "UNINSTALL COMPONENT",
];

const BY_VERB = Map.groupBy(REFUSED.map((name) => name.split(" ")), ([verb]) => verb);

export function refuseAbsentFeatures(parser: Parser): void {
  for (const words of BY_VERB.get(parser.key) ?? []) {
    const isNamed = words.every((word, at) => at === 0 || parser.peek(at) === word);
    if (isNamed) throw parser.unsupported(words.join(" "));
  }
}
