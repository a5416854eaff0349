/** The environment variables that the container images of MySQL and MariaDB read. */
import { CR_EMPTY_PASSWORD_FILE } from "../../src/errors/commands.ts";
import { CR_CANNOT_READ } from "../../src/errors/tools.ts";
import { environmentVariable } from "../../src/host/environment.ts";
import { attempt, CommandError } from "../cli/exit.ts";

export interface Secret {
  readonly text: string;
  readonly isHash: boolean;
}

interface Assignment {
  readonly name: string;
  readonly value: string;
}

/** Those that ask for more than a password for the local root. */
const OF_FIRST_START = ["DATABASE", "USER", "ROOT_HOST", "ONETIME_PASSWORD"];

export function thoseSet(names: readonly string[]): Assignment[] {
  return names.map((name) => ({ name, value: environmentVariable(name) ?? "" }))
    .filter(({ value }) => value !== "");
}

/** One whose name ends in `_FILE` names a file that holds the value. */
export function valueOf({ name, value: path }: Assignment): string {
  if (!name.endsWith("_FILE")) return path;
  const text = attempt(
    (reason) => CR_CANNOT_READ({ path, reason: `${reason} (${name})` }),
    () => Deno.readTextFileSync(path),
  );
  const secret = text.replace(/[\r\n]+$/, "");
  if (secret === "") throw new CommandError(CR_EMPTY_PASSWORD_FILE({ path }));
  return secret;
}

/** The first outranks the rest, so an image's own default, which has the last form, gives way. */
function formsOf(name: string): string[] {
  return [`MARIADB_${name}_FILE`, `MARIADB_${name}`, `MYSQL_${name}_FILE`, `MYSQL_${name}`];
}

/** `name` is without `MYSQL_`. */
export function imageVariable(name: string): Assignment | undefined {
  const [first] = thoseSet(formsOf(name));
  return first && { name: first.name, value: valueOf(first) };
}

export function asksForExpiry(): boolean {
  return thoseSet(formsOf("ONETIME_PASSWORD")).length > 0;
}

export function asksForSetup(): boolean {
  return thoseSet(OF_FIRST_START.flatMap(formsOf)).length > 0;
}
