/** The kinds of value that system variables hold, and what may be assigned to each. */
import { ER_TRUNCATED_WRONG_VALUE } from "../errors/general.ts";
import { findLanguage, isLanguageFile, openLanguage } from "../errors/language.ts";
import {
  ER_UNKNOWN_TIME_ZONE,
  ER_WRONG_TYPE_FOR_VAR,
  ER_WRONG_VALUE_FOR_VAR,
} from "../errors/session.ts";
import type { SqlError } from "../errors/sql_error.ts";
import {
  ER_UNKNOWN_CHARACTER_SET,
  ER_UNKNOWN_COLLATION,
  ER_UNKNOWN_LOCALE,
} from "../errors/text.ts";
import { readFile } from "../host/files.ts";
import { clampExact, MAX_UNSIGNED, toExact } from "../values/exact.ts";
import { formatSqlMode, fromMySqlBits, parseSqlMode } from "../values/sql_mode.ts";
import { localeNumbered } from "../values/temporal/locale_numbers.ts";
import { findTimeZone } from "../values/temporal/mod.ts";
import { collationById, getCharset, getCollation } from "../values/text/mod.ts";
import {
  BIGINT,
  Coercibility,
  DOUBLE,
  type Exact,
  nullable,
  type SqlType,
  stringType,
  UNSIGNED_BIGINT,
  type Value,
} from "../values/types.ts";

/** A DECIMAL or DOUBLE, which most variables refuse even when it is whole. */
export interface Fraction {
  readonly fraction: number;
}

export type Given = string | Exact | Fraction | null;

export interface Domain {
  readonly type: SqlType;
  /** For the documentation. */
  readonly description: string;
  /** Of a number. */
  readonly range?: readonly [minimum: Exact, maximum: Exact];
  /** Returns what the variable then holds. A value out of range is clipped, and `warn` is told. */
  accept(given: Given, name: string, warn: (warning: SqlError) => void): Value;
  /** Reads a command line's spelling, where that differs. */
  parse?(text: string): Given;
  /** As SHOW VARIABLES prints it, where that differs from SELECT. */
  show?(value: Value): string;
}

const TEXT_TYPE = nullable(stringType(1024, "utf8mb3_general_ci", Coercibility.SYSTEM));
const SIZE_SUFFIXES = "KMGT";

function isFraction(given: Given): given is Fraction {
  return typeof given === "object" && given !== null;
}

function refusal(name: string, given: Given): SqlError {
  if (isFraction(given)) return ER_WRONG_TYPE_FOR_VAR({ name });
  return ER_WRONG_VALUE_FOR_VAR({ name, value: given ?? "NULL" });
}

export function integer(minimum: Exact = 0, maximum: Exact = MAX_UNSIGNED): Domain {
  return {
    type: UNSIGNED_BIGINT,
    range: [minimum, maximum],
    description: maximum === MAX_UNSIGNED ? `${minimum} or more` : `${minimum} to ${maximum}`,
    accept(given, name, warn): Value {
      if (typeof given !== "number" && typeof given !== "bigint") {
        throw ER_WRONG_TYPE_FOR_VAR({ name });
      }
      const value = clampExact(given, minimum, maximum);
      if (value !== given) warn(ER_TRUNCATED_WRONG_VALUE({ type: name, value: given }));
      return value;
    },
    parse(text): Given {
      const match = /^(\d+)([KMGT]?)$/i.exec(text);
      if (match === null) return text;
      const power = match[2] === "" ? 0 : SIZE_SUFFIXES.indexOf(match[2].toUpperCase()) + 1;
      return toExact(BigInt(match[1]) * 1024n ** BigInt(power));
    },
  };
}

export function seconds(maximum: number): Domain {
  return {
    type: { ...DOUBLE, scale: 6 },
    range: [0, maximum],
    description: `0 to ${maximum}`,
    accept(given, name, warn): Value {
      if (given === null || typeof given === "string") throw ER_WRONG_TYPE_FOR_VAR({ name });
      const wanted = isFraction(given) ? given.fraction : Number(given);
      const value = Math.min(Math.max(wanted, 0), maximum);
      if (value !== wanted) warn(ER_TRUNCATED_WRONG_VALUE({ type: name, value: wanted }));
      return value;
    },
    parse: (text): Given => /^\d+(\.\d*)?$/.test(text) ? { fraction: Number(text) } : text,
    show: (value): string => (value as number).toFixed(6),
  };
}

const SWITCH_WORDS: ReadonlyMap<Given, number> = new Map<Given, number>([
  ["OFF", 0],
  ["FALSE", 0],
  [0, 0],
  ["ON", 1],
  ["TRUE", 1],
  [1, 1],
]);

export function parseDigits(text: string): Given {
  return /^\d{1,9}$/.test(text) ? Number(text) : text;
}

/** Held as 0 or 1. */
export const SWITCH: Domain = {
  type: { ...BIGINT, length: 1 },
  description: "ON, OFF",
  accept(given, name): Value {
    const value = SWITCH_WORDS.get(typeof given === "string" ? given.toUpperCase() : given);
    if (value === undefined) throw refusal(name, given);
    return value;
  },
  // A bare `--flag` turns it on.
  parse: (text): Given => text === "" ? 1 : parseDigits(text),
  show: (value): string => value === 0 ? "OFF" : "ON",
};

/** Given by name, or by position from 0. */
export function oneOf(...members: readonly string[]): Domain {
  return {
    type: TEXT_TYPE,
    description: members.join(", "),
    accept(given, name): Value {
      const member = members.find((member, position) =>
        typeof given === "string"
          ? member.toUpperCase() === given.toUpperCase()
          : position === given
      );
      if (member === undefined) throw refusal(name, given);
      return member;
    },
    parse: parseDigits,
  };
}

/** OFF, ON, or one of some further choices. */
export function switchOr(...others: readonly string[]): Domain {
  const domain = oneOf("OFF", "ON", ...others);
  const plain = (given: Given): Given => SWITCH_WORDS.get(String(given).toUpperCase()) ?? given;
  return { ...domain, accept: (given, name, warn) => domain.accept(plain(given), name, warn) };
}

/** Text that `normalize` checks and puts in its usual spelling. */
function checkedText(
  description: string,
  normalize: (text: string, name: string) => string,
): Domain {
  return {
    type: TEXT_TYPE,
    description,
    accept(given, name): Value {
      if (given === null) throw refusal(name, given);
      if (typeof given !== "string") throw ER_WRONG_TYPE_FOR_VAR({ name });
      return normalize(given, name);
    },
  };
}

export function orNull(domain: Domain): Domain {
  return {
    ...domain,
    accept: (given, name, warn): Value => given === null ? null : domain.accept(given, name, warn),
  };
}

export const TEXT = checkedText("text", (text) => text);

export const TIME_ZONE = checkedText("SYSTEM, an offset, a zone's name", (text) => {
  const zone = findTimeZone(text);
  if (zone === undefined) throw ER_UNKNOWN_TIME_ZONE({ name: text });
  return zone.name;
});

const LOCALE_NAME = checkedText("a locale, such as sv_SE", (text) => {
  const match = /^([a-z]{2})_([a-z]{2})$/i.exec(text);
  const isKnown = match !== null && Intl.DateTimeFormat.supportedLocalesOf(match[1]).length > 0;
  if (!isKnown) throw ER_UNKNOWN_LOCALE({ name: text });
  return `${match[1].toLowerCase()}_${match[2].toUpperCase()}`;
});

export const LOCALE: Domain = {
  ...LOCALE_NAME,
  accept(given, name, warn): Value {
    const named = typeof given === "number" ? localeNumbered(given) ?? String(given) : given;
    return LOCALE_NAME.accept(named, name, warn);
  },
};

/** Only a command line can have a file read. A locale with no translation gives English. */
export const LANGUAGE: Domain = {
  type: TEXT_TYPE,
  description: "a language or a locale, such as swedish or sv_SE",
  parse: (text) => isLanguageFile(text) ? openLanguage(text, readFile).locale : text,
  accept(given, name, warn): Value {
    if (typeof given !== "string") return LOCALE.accept(given, name, warn);
    const language = findLanguage(given);
    // The runtime does not know every locale that we speak.
    const isOurs = language?.locale.toLowerCase() === given.toLowerCase() ||
      !/^\w\w_\w\w$/.test(given);
    return language && isOurs ? language.locale : LOCALE.accept(given, name, warn);
  },
};

export const SQL_MODE: Domain = {
  type: TEXT_TYPE,
  description: "a list of modes",
  accept(given, name): Value {
    const bits = typeof given === "number" ? fromMySqlBits(given) : undefined;
    if (bits !== undefined) return formatSqlMode(bits);
    if (typeof given !== "string") throw refusal(name, given);
    const mode = parseSqlMode(given);
    if (typeof mode !== "number") throw refusal(name, mode.unknown);
    return formatSqlMode(mode);
  },
};

export const COLLATION: Domain = {
  type: TEXT_TYPE,
  description: "a collation",
  accept(given, name): Value {
    if (typeof given === "string") return getCollation(given).name;
    if (given === null || isFraction(given)) throw refusal(name, given);
    const collation = collationById(Number(given));
    if (collation === undefined) throw ER_UNKNOWN_COLLATION({ name: given });
    return collation.name;
  },
};

export const CHARSET: Domain = {
  type: TEXT_TYPE,
  description: "a character set",
  accept(given, name): Value {
    if (typeof given === "string") return getCharset(given).name;
    if (given === null || isFraction(given)) throw refusal(name, given);
    const collation = collationById(Number(given));
    if (collation === undefined) throw ER_UNKNOWN_CHARACTER_SET({ name: given });
    return collation.charset.name;
  },
};

/** Statements can only arrive in a character set in which ASCII is itself. */
export const CLIENT_CHARSET: Domain = {
  ...CHARSET,
  accept(given, name, warn): Value {
    const charset = CHARSET.accept(given, name, warn) as string;
    if (!getCharset(charset).keepsAscii) throw refusal(name, charset);
    return charset;
  },
};

/** A list such as `use_indexes=off,use_rewrites=default`. Flags of other servers are let through. */
export const FLAG_LIST = checkedText("flag=on, off or default, …", (text, name) => {
  const items = text.toLowerCase().split(",").map((item) => item.trim()).filter(Boolean);
  const wrong = items.find((item) => !/^(default|\w+=(on|off|default))$/.test(item));
  if (wrong !== undefined) throw refusal(name, wrong);
  return items.join(",");
});

/** Any of the members, with commas between. */
function someOf(description: string, ...known: string[]): Domain {
  return checkedText(description, (text, name) => {
    const items = text.split(",").map((item) => item.trim().toUpperCase());
    const wrong = items.findIndex((item) => !known.includes(item));
    if (wrong >= 0) throw refusal(name, text.split(",")[wrong]);
    return known.filter((member) => member !== "" && items.includes(member)).join(",");
  });
}

export const LOG_OUTPUTS = someOf("FILE, TABLE, both, or NONE", "NONE", "FILE", "TABLE");

export const TYPE_CONVERSIONS = someOf(
  "a list of ALL_LOSSY, ALL_NON_LOSSY, ALL_SIGNED and ALL_UNSIGNED",
  "",
  "ALL_LOSSY",
  "ALL_NON_LOSSY",
  "ALL_UNSIGNED",
  "ALL_SIGNED",
);

export const ERROR_CODES = checkedText("codes such as MY-010926 or 10926, …", (text, name) => {
  const wrong = text.split(",").find((item) => !/^\s*((MY-)?\d+)?\s*$/i.test(item));
  if (wrong !== undefined) throw refusal(name, wrong);
  return text;
});
