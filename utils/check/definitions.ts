/** Checks the files that define databases, views and routines. */
import { decodeDefinition } from "../../src/catalog/stored_json.ts";
import { SqlError } from "../../src/errors/sql_error.ts";
import { FileDisk } from "../../src/storage/mod.ts";
import { messageOf } from "../cli/language.ts";
import { findDefinitions } from "../table_files/targets.ts";

/** Of the operands that are folders. Prints the damaged ones, and returns whether there is none. */
export function checkDefinitions(operands: readonly string[]): boolean {
  let areSound = true;
  for (const { name, root, path } of findDefinitions(operands)) {
    try {
      decodeDefinition(new FileDisk(root).readFile(path), path);
    } catch (error) {
      if (!(error instanceof SqlError)) throw error;
      console.error("%s", `${name}: error: ${messageOf(error)}`);
      areSound = false;
    }
  }
  return areSound;
}
