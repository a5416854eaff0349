/** Root's first password, from the variables that the container images of MySQL and MariaDB read. */
import { Buffer } from "node:buffer";
import { type AccessControl, Credentials } from "../../src/access/mod.ts";
import { ErrorLog } from "../../src/base/error_log.ts";
import { ER_PASSWORD_FORMAT } from "../../src/errors/access.ts";
import {
  CR_EMPTY_PASSWORD_FILE,
  CR_ENVIRONMENT_IGNORED,
  CR_ROOT_HAS_NO_PASSWORD,
} from "../../src/errors/commands.ts";
import { CR_CANNOT_READ } from "../../src/errors/tools.ts";
import { environmentVariable } from "../../src/host/environment.ts";
import { attempt, CommandError } from "../cli/exit.ts";
import { messageOf } from "../cli/language.ts";

const RANDOM_BYTES = 24;

/** The first that is set counts. */
const SOURCES = [
  "MYSQL_ROOT_PASSWORD",
  "MYSQL_ROOT_PASSWORD_FILE",
  "MARIADB_ROOT_PASSWORD",
  "MARIADB_ROOT_PASSWORD_FILE",
  "MARIADB_ROOT_PASSWORD_HASH",
  "MARIADB_ROOT_PASSWORD_HASH_FILE",
  "MYSQL_RANDOM_ROOT_PASSWORD",
  "MARIADB_RANDOM_ROOT_PASSWORD",
];

/** Applications set these for themselves too, so they are no reason not to start. */
const UNSUPPORTED = [
  "ONETIME_PASSWORD",
  "ROOT_HOST",
  "DATABASE",
  "USER",
  "PASSWORD",
  "PASSWORD_HASH",
]
  .flatMap((name) => [`MYSQL_${name}`, `MARIADB_${name}`])
  .flatMap((name) => [name, `${name}_FILE`]);

function thoseSet(names: readonly string[]): { name: string; value: string }[] {
  return names.map((name) => ({ name, value: environmentVariable(name) ?? "" }))
    .filter(({ value }) => value !== "");
}

export function chooseRootPassword(errorLog = new ErrorLog()): string | Credentials {
  const [source, ...outranked] = thoseSet(SOURCES);
  for (const { name } of [...outranked, ...thoseSet(UNSUPPORTED)]) {
    errorLog.warning(CR_ENVIRONMENT_IGNORED({ name }));
  }
  if (source === undefined) return "";
  const { name, value } = source;
  if (name.includes("RANDOM")) return makeUpPassword();
  const text = name.endsWith("_FILE") ? readSecret(value) : value;
  if (!name.includes("HASH")) return text;
  const credentials = Credentials.ofHash(text);
  if (credentials !== undefined) return credentials;
  throw new CommandError(`${name}: ${messageOf(ER_PASSWORD_FORMAT())}`);
}

function readSecret(path: string): string {
  const text = attempt(
    (reason) => CR_CANNOT_READ({ path, reason }),
    () => Deno.readTextFileSync(path),
  );
  const secret = text.replace(/[\r\n]+$/, "");
  if (secret === "") throw new CommandError(CR_EMPTY_PASSWORD_FILE({ path }));
  return secret;
}

/** It is shown before it is stored, so that a start which fails later cannot lose it. */
function makeUpPassword(): string {
  const password = Buffer.from(crypto.getRandomValues(new Uint8Array(RANDOM_BYTES))).toString(
    "hex",
  );
  // Scripts search the log for these words.
  console.error(`GENERATED ROOT PASSWORD: ${password}`);
  return password;
}

/** The directory may have been set up before the variable was. */
export function warnIfRootIsOpen(access: AccessControl, errorLog: ErrorLog): void {
  const [source] = thoseSet(SOURCES);
  const root = access.findAccount("root", { hostName: "localhost", address: "127.0.0.1" });
  if (source !== undefined && root?.credentials.isEmpty && !root.isLocked) {
    errorLog.warning(CR_ROOT_HAS_NO_PASSWORD({ name: source.name }));
  }
}
