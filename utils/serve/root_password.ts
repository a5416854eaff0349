/** Root's first password. */
import { Buffer } from "node:buffer";
import { type AccessControl, Credentials } from "../../src/access/mod.ts";
import { ErrorLog } from "../../src/base/error_log.ts";
import { ER_PASSWORD_FORMAT } from "../../src/errors/access.ts";
import { CR_ENVIRONMENT_IGNORED, CR_ROOT_HAS_NO_PASSWORD } from "../../src/errors/commands.ts";
import { CommandError } from "../cli/exit.ts";
import { messageOf } from "../cli/language.ts";
import { type Secret, thoseSet, valueOf } from "./environment.ts";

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

export class RootPassword {
  /** Once `choose` has been called, which is only when root is about to be made. */
  chosen: Secret = { text: "", isHash: false };
  /** Whether it was made up for `--initialize`, and is to be changed at the first login. */
  isTemporary = false;

  constructor(private readonly errorLog = new ErrorLog(), private readonly isRequired = false) {}

  readonly choose = (): string | Credentials => {
    const [source, ...outranked] = thoseSet(SOURCES);
    for (const { name } of outranked) this.errorLog.warning(CR_ENVIRONMENT_IGNORED({ name }));
    const name = source?.name ?? "";
    this.isTemporary = source === undefined && this.isRequired;
    const given = source === undefined ? "" : valueOf(source);
    const text = this.isTemporary || name.includes("RANDOM") ? this.makeUp() : given;
    this.chosen = { text, isHash: name.includes("HASH") };
    if (!this.chosen.isHash) return text;
    const credentials = Credentials.ofHash(text);
    if (credentials !== undefined) return credentials;
    throw new CommandError(`${name}: ${messageOf(ER_PASSWORD_FORMAT())}`);
  };

  /**
   * It is shown before it is stored, so that a start which fails later cannot lose it. It stays out
   * of the error log, which others may read through SQL.
   */
  private makeUp(): string {
    const password = Buffer.from(crypto.getRandomValues(new Uint8Array(RANDOM_BYTES)))
      .toString("hex");
    // Scripts search for these words.
    const label = this.isTemporary
      ? "A temporary password is generated for root@localhost"
      : "GENERATED ROOT PASSWORD";
    console.error(`${label}: ${password}`);
    return password;
  }
}

/** The directory may have been set up before the variable was. */
export function warnIfRootIsOpen(access: AccessControl, errorLog: ErrorLog): void {
  const [source] = thoseSet(SOURCES);
  const root = access.findAccount("root", { hostName: "localhost", address: "127.0.0.1" });
  if (source !== undefined && root?.credentials.isEmpty && !root.isLocked) {
    errorLog.warning(CR_ROOT_HAS_NO_PASSWORD({ name: source.name }));
  }
}
