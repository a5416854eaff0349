/**
 * Sets of characters. The runtime's Unicode tables are reached through a JavaScript class, in the
 * syntax of its `v` flag, which is only ever asked about one character and so cannot backtrack.
 *
 * @module
 */
import { ER_NOT_SUPPORTED_YET } from "../../../errors/general.ts";
import { ER_REGEXP_ILLEGAL_ARGUMENT } from "../../../errors/text.ts";

const UNKNOWN = 0;
const MEMBER = 1;
const STRANGER = 2;

export class CharacterSet {
  private native: RegExp | undefined = undefined;
  /** The answers so far for the Basic Multilingual Plane, in pages of 256 characters. */
  private readonly pages: (Uint8Array | undefined)[] = [];

  /** With `joinsCrLf`, a carriage return and its line feed are taken as one character. */
  constructor(
    private readonly members: string,
    private readonly ignoresCase = false,
    readonly joinsCrLf = false,
  ) {}

  has(code: number): boolean {
    if (code > 0xffff) return this.ask(code);
    const page = this.pages[code >> 8] ??= new Uint8Array(256);
    if (page[code & 0xff] === UNKNOWN) page[code & 0xff] = this.ask(code) ? MEMBER : STRANGER;
    return page[code & 0xff] === MEMBER;
  }

  private ask(code: number): boolean {
    this.native ??= new RegExp(`[${this.members}]`, this.ignoresCase ? "iv" : "v");
    return this.native.test(String.fromCodePoint(code));
  }
}

export function member(code: number): string {
  return `\\u{${code.toString(16)}}`;
}

export const ANY = String.raw`\u{0}-\u{10ffff}`;
export const LINE_ENDS = String.raw`\n-\r\x85\u2028\u2029`;
export const WORD = String.raw`\p{Alphabetic}\p{M}\p{Nd}\p{Pc}\u200c\u200d`;
const BLANK = String.raw`\t\p{Zs}`;
const GRAPHIC = String.raw`[^\p{White_Space}\p{Cc}\p{Cs}\p{Cn}]`;

/** By the letter after the backslash. Its capital stands for all other characters. */
export const CLASS_ESCAPES: ReadonlyMap<string, string> = new Map([
  ["d", "\\p{Nd}"],
  ["h", BLANK],
  ["s", "\\p{White_Space}"],
  ["v", LINE_ENDS],
  ["w", WORD],
]);

/** ICU tells the names of properties apart by their letters and digits alone. */
function looseName(name: string): string {
  return name.replace(/[\s_-]/g, "").toLowerCase();
}

/** Names whose capitals cannot be guessed from another spelling. */
const SPELLINGS = `
  ASCII ASCII_Hex_Digit AHex Bidi_Control Bidi_Mirrored Case_Ignorable Cased_Letter Close_Punctuation
  Connector_Punctuation Currency_Symbol Dash_Punctuation Decimal_Number Default_Ignorable_Code_Point
  Emoji_Component Emoji_Modifier Emoji_Modifier_Base Emoji_Presentation Enclosing_Mark
  Extended_Pictographic Final_Punctuation Grapheme_Base Grapheme_Extend Hex_Digit ID_Continue
  ID_Start IDC IDS Initial_Punctuation LC Letter_Number Line_Separator Lowercase_Letter Math_Symbol
  Modifier_Letter Modifier_Symbol Noncharacter_Code_Point Nonspacing_Mark Open_Punctuation
  Other_Letter Other_Number Other_Punctuation Other_Symbol Paragraph_Separator Pattern_Syntax
  Pattern_White_Space Private_Use Quotation_Mark Regional_Indicator Space_Separator Spacing_Mark
  Terminal_Punctuation Titlecase_Letter Unified_Ideograph Uppercase_Letter Variation_Selector
  White_Space WSpace XID_Continue XID_Start XIDC XIDS`.trim().split(/\s+/);

const NAMED_SETS: ReadonlyMap<string, string> = new Map([
  ...SPELLINGS.map((name): [string, string] => [looseName(name), `\\p{${name}}`]),
  ["all", ANY],
  ["alnum", "\\p{Alphabetic}\\p{Nd}"],
  ["blank", BLANK],
  ["cntrl", "\\p{Cc}"],
  ["digit", "\\p{Nd}"],
  ["graph", GRAPHIC],
  ["print", `${GRAPHIC}\\p{Zs}`],
  ["punct", "\\p{P}"],
  ["space", "\\p{White_Space}"],
  ["word", WORD],
  ["xdigit", "\\p{Nd}\\p{Hex_Digit}"],
]);

/** What stands before the value in JavaScript's `\p{…}`. */
const PROPERTY_PREFIXES: ReadonlyMap<string, string> = new Map([
  ["gc", "gc="],
  ["generalcategory", "gc="],
  ["sc", "sc="],
  ["script", "sc="],
  ["scx", "scx="],
  ["scriptextensions", "scx="],
]);

function findValue(prefix: string, name: string): string | undefined {
  if (!/^[\w -]+$/.test(name)) return undefined;
  const words = name.toLowerCase().match(/[a-z0-9]+/g) ?? [];
  const spelled = words.map((word) => word[0].toUpperCase() + word.slice(1)).join("_");
  const property = `\\p{${prefix}${spelled}}`;
  try {
    new RegExp(property, "u");
    return property;
  } catch {
    return undefined;
  }
}

function findNamedSet(name: string): string | undefined {
  return NAMED_SETS.get(looseName(name)) ?? findValue("", name) ?? findValue("sc=", name);
}

function findProperty(name: string, value: string | undefined): string | undefined {
  if (value === undefined) return findNamedSet(name) ?? findNamedSet(name.replace(/^Is/, ""));
  const prefix = PROPERTY_PREFIXES.get(looseName(name));
  if (prefix !== undefined) {
    return prefix === "gc=" ? findNamedSet(value) : findValue(prefix, value);
  }
  const members = findNamedSet(name);
  if (members === undefined || /^(?:y|yes|t|true)$/i.test(value)) return members;
  return /^(?:n|no|f|false)$/i.test(value) ? `[^${members}]` : undefined;
}

/** The members of `\p{…}` or `[:…:]`, by what is written inside. */
export function propertyMembers(written: string): string {
  const [name, value] = written.split("=", 2);
  const members = findProperty(name, value);
  if (members !== undefined) return members;
  // Blocks, Java's classes and the rarer properties are in ICU's tables, but not in the runtime's.
  const mayExist = value === undefined
    ? /^(?:In|java)[A-Z_]/.test(name)
    : !PROPERTY_PREFIXES.has(looseName(name));
  if (mayExist) throw ER_NOT_SUPPORTED_YET({ feature: `REGEXP \\p{${written}}` });
  throw ER_REGEXP_ILLEGAL_ARGUMENT();
}
