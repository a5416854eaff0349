/** The language in which this process words its errors: `--language`, which every command takes. */
import { ENGLISH, type Language, openLanguage } from "../../src/errors/language.ts";
import type { ErrorKind, Phrase, SqlError } from "../../src/errors/sql_error.ts";
import { readFile } from "../../src/host/files.ts";

let chosen: Language | undefined;

export function chooseLanguage(name: string | undefined): void {
  chosen = name === undefined ? undefined : openLanguage(name, readFile);
}

/** The choice, if one was made, in the form that `chooseLanguage` and `lc_messages` take. */
export function chosenLanguage(): string | undefined {
  return chosen?.locale;
}

export function messageOf(error: SqlError): string {
  return (chosen ?? ENGLISH).messageOf(error);
}

export function templateOf(kind: ErrorKind | Phrase): string {
  return (chosen ?? ENGLISH).templateOf(kind);
}
