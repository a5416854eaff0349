/**
 * The languages in which errors are worded. An error travels as its kind and its details, and gets
 * its words only where it leaves the program, so one server speaks to each client in its own.
 *
 * @module
 */
import TRANSLATIONS from "../../lang/translations.cts";
import { listMessages } from "./all_errors.ts";
import { CR_BAD_LANGUAGE_FILE, CR_BAD_TRANSLATION, CR_UNKNOWN_LANGUAGE } from "./commands.ts";
import { type ErrorKind, fillTemplate, Phrase, type SqlError } from "./sql_error.ts";
import { CR_CANNOT_READ } from "./tools.ts";

/** Message templates by the name of their error. */
export type Messages = Readonly<Record<string, string>>;

export class Language {
  #templates: Map<ErrorKind | Phrase, string | undefined> | undefined;

  /** `locale` is what `lc_messages` shows: for the user's own language, its path. */
  constructor(readonly locale: string, private readonly load?: () => Messages) {}

  /** English where there is no translation, as for the text of a SIGNAL. */
  templateOf(kind: ErrorKind | Phrase): string {
    if (this.load === undefined) return kind.template;
    if (this.#templates === undefined) {
      const messages = this.load();
      this.#templates = new Map(listMessages().map(([name, each]) => [each, messages[name]]));
    }
    return this.#templates.get(kind) ?? kind.template;
  }

  messageOf(error: SqlError): string {
    const details = { ...error.details };
    for (const [name, detail] of Object.entries(details)) {
      if (detail instanceof Phrase) details[name] = this.templateOf(detail);
    }
    return fillTemplate(this.templateOf(error.kind), details);
  }
}

const LOCALES: Readonly<Record<string, string>> = {
  "czech": "cs_CZ",
  "dutch": "nl_NL",
  "english": "en_US",
  "french": "fr_FR",
  "german": "de_DE",
  "norwegian": "nb_NO",
  "norwegian-ny": "nn_NO",
  "polish": "pl_PL",
  "portuguese": "pt_PT",
  "spanish": "es_ES",
  "swedish": "sv_SE",
};

export const LANGUAGES: ReadonlyMap<string, Language> = new Map(
  Object.entries(LOCALES).map(([name, locale]) => [name, new Language(locale, TRANSLATIONS[name])]),
);

export const ENGLISH: Language = LANGUAGES.get("english")!;

/** By path, so that a connection can return to the language that the server was started with. */
const ownLanguages = new Map<string, Language>();

/** By name, by any locale of the language, or by the path of a file that is open. Reads no file. */
export function findLanguage(name: string): Language | undefined {
  const lowerCase = name.toLowerCase();
  if (!/^[a-z]{2}_[a-z]{2}$/.test(lowerCase)) {
    return LANGUAGES.get(lowerCase) ?? ownLanguages.get(name);
  }
  const code = lowerCase === "no_no" ? "nb" : lowerCase.slice(0, 2);
  return [...LANGUAGES.values()].find(({ locale }) => locale.startsWith(code));
}

export function isLanguageFile(name: string): boolean {
  return /[/\\]|\.json$/.test(name);
}

/** The host's, which lies above this layer. */
type ReadFile = (path: string) => Uint8Array;

/** What `--language` names. */
export function openLanguage(name: string, readFile: ReadFile): Language {
  if (isLanguageFile(name)) {
    const messages = readMessages(name, readFile);
    ownLanguages.set(name, new Language(name, () => messages));
  }
  const language = findLanguage(name);
  if (language !== undefined) return language;
  throw CR_UNKNOWN_LANGUAGE({ name, names: [...LANGUAGES.keys()].join(", ") });
}

export function placeholdersOf(template: string): Set<string> {
  return new Set(template.match(/\{\w+\}/g));
}

/** Names that are missing or unknown are let be, so that a file serves other releases too. */
function readMessages(path: string, readFile: ReadFile): Messages {
  const messages = readJson(path, readFile);
  if (typeof messages !== "object" || messages === null || Array.isArray(messages)) {
    throw CR_BAD_LANGUAGE_FILE({ path });
  }
  for (const [name, { template }] of listMessages()) {
    const text = (messages as Record<string, unknown>)[name];
    if (text === undefined) continue;
    if (typeof text !== "string" || !placeholdersOf(text).isSubsetOf(placeholdersOf(template))) {
      throw CR_BAD_TRANSLATION({ name, path, template });
    }
  }
  return messages as Messages;
}

function readJson(path: string, readFile: ReadFile): unknown {
  try {
    // The decoder drops the byte order mark that Windows editors write.
    return JSON.parse(new TextDecoder("utf-8", { fatal: true }).decode(readFile(path)));
  } catch (error) {
    const reason = (error as Error).message.replace(/ \(os error .*/s, "");
    throw CR_CANNOT_READ({ path, reason });
  }
}
