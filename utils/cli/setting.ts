/** One option as it was given, on the command line or in a file, and how to point at it. */
import { SqlError } from "../../src/errors/sql_error.ts";
import { CR_AT_LINE, CR_PASSED_OVER } from "../../src/errors/start.ts";
import { CommandError, ExitStatus } from "./exit.ts";
import { messageOf } from "./language.ts";

export interface Setting {
  /** With dashes for underscores. */
  readonly name: string;
  readonly value: string | undefined;
  /** Absent for the command line. */
  readonly place?: { readonly path: string; readonly line: number; readonly group: string };
  /** Whatever is wrong with it is a warning, as after `loose-`. */
  readonly isLoose?: boolean;
}

export function lastValueOf(settings: readonly Setting[], option: string): string | undefined {
  return settings.findLast(({ name }) => name === option)?.value;
}

/** Without dashes in front, and without a password. */
export function writtenForm({ name, value }: Setting): string {
  return value === undefined
    ? name
    : `${name}=${/(?<!native-)password$/i.test(name) ? "*****" : value}`;
}

/** Gives the file and the line, if there are any. */
export function placed(setting: Setting, error: SqlError): SqlError {
  if (setting.place === undefined) return error;
  const { path, line } = setting.place;
  return CR_AT_LINE({ path, line, setting: writtenForm(setting), message: messageOf(error) });
}

export function passedOver(setting: Setting, error: SqlError): SqlError {
  return CR_PASSED_OVER({ message: messageOf(placed(setting, error)) });
}

/** Returns whether `check` passes. If not, it throws, or for a loose setting adds to `warnings`. */
export function checkSetting(setting: Setting, warnings: SqlError[], check: () => void): boolean {
  try {
    check();
    return true;
  } catch (error) {
    const cause = error instanceof CommandError ? error.cause : error;
    if (!(cause instanceof SqlError)) throw error;
    if (setting.isLoose) {
      warnings.push(passedOver(setting, cause));
      return false;
    }
    if (setting.place === undefined) throw error;
    const status = error instanceof CommandError ? error.status : ExitStatus.FAILURE;
    throw new CommandError(placed(setting, cause), status);
  }
}
