/** `vaquita perror`: explains error numbers. */
import { constants } from "node:os";
import { getSystemErrorMap } from "node:util";
import { listErrors } from "../../src/errors/all_errors.ts";
import { CR_MISSING_ARGUMENT, CR_UNKNOWN_ERROR_CODE } from "../../src/errors/tools.ts";
import { ExitStatus, UsageError } from "../cli/exit.ts";
import { templateOf } from "../cli/language.ts";
import { parseCommandLine } from "../cli/options.ts";
import { warn } from "../client/messages.ts";

interface Meaning {
  readonly source: string;
  readonly code: number;
  readonly name: string;
  readonly text: string;
}

/** What MySQL's table handlers mean by "Got error 127", which old logs are full of. */
const TABLE_ERRORS: readonly (readonly [number, string, string])[] = [
  [120, "HA_ERR_KEY_NOT_FOUND", "No row has that key"],
  [121, "HA_ERR_FOUND_DUPP_KEY", "Another row already has that key"],
  [123, "HA_ERR_RECORD_CHANGED", "The row has changed since it was read"],
  [124, "HA_ERR_WRONG_INDEX", "There is no such index"],
  [126, "HA_ERR_CRASHED", "Index file is crashed"],
  [127, "HA_ERR_WRONG_IN_RECORD", "Record file is crashed"],
  [134, "HA_ERR_RECORD_DELETED", "The row was already deleted"],
  [135, "HA_ERR_RECORD_FILE_FULL", "No more room in record file"],
  [136, "HA_ERR_INDEX_FILE_FULL", "No more room in index file"],
  [137, "HA_ERR_END_OF_FILE", "There are no more rows"],
  [144, "HA_ERR_CRASHED_ON_REPAIR", "The table is crashed, and its last repair failed"],
  [145, "HA_ERR_CRASHED_ON_USAGE", "The table is crashed, and should be repaired"],
  [150, "HA_ERR_CANNOT_ADD_FOREIGN", "A foreign key is wrongly formed"],
];

export function run(args: readonly string[]): number {
  const { options, operands } = parseCommandLine({
    usage: "perror [options] NUMBER|NAME...",
    description: "Explains the errors of Vaquita, of the system and of MySQL's table handlers.",
    options: {
      "silent": { short: "s", help: "Print only the message" },
      "verbose": { short: "v", help: "Accepted; the number is printed unless --silent" },
    },
  }, args);
  if (operands.length === 0) throw new UsageError(CR_MISSING_ARGUMENT({ name: "NUMBER" }));
  const meanings = listMeanings();
  let status: number = ExitStatus.SUCCESS;
  for (const code of operands) {
    const number = Number(/^(?:MY-)?(\d+)$/i.exec(code)?.[1]);
    const found = meanings.filter((meaning) =>
      meaning.code === number || meaning.name === code.toUpperCase()
    );
    for (const { source, code, name, text } of found) {
      console.log("%s", options.silent ? text : `${source} error code ${code} (${name}): ${text}`);
    }
    if (found.length > 0) continue;
    warn("perror", CR_UNKNOWN_ERROR_CODE({ code }));
    status = ExitStatus.FAILURE;
  }
  return status;
}

function listMeanings(): Meaning[] {
  const systemTexts = new Map(getSystemErrorMap().values());
  return [
    ...Object.entries(constants.errno).map(([name, code]) => {
      const text = systemTexts.get(name) ?? name;
      return { source: "OS", code, name, text: text[0].toUpperCase() + text.slice(1) };
    }),
    ...TABLE_ERRORS.map(([code, name, text]) => ({ source: "Table", code, name, text })),
    ...listErrors().map(([name, kind]) => ({
      source: "MySQL",
      code: kind.errno,
      name,
      text: templateOf(kind),
    })),
  ];
}
