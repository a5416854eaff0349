/** The character sets that have a table of codes: those of East Asia, and the rarer small ones. */
import { codeAt, codePointAt } from "../../../base/code_at.ts";
import { mapInPieces, unitsAt } from "../characters.ts";
import { escapeByte, isAscii, unescapeByte } from "../utf8.ts";
import type { Charset } from "./charset.ts";
import { codeOfSlot, CodeTable, FIRST_STAND_IN, NONE, slotOfCode } from "./code_table.ts";

/** What the codes of a set look like, whether or not they have a meaning. */
export interface Shape {
  readonly maxBytes: number;
  /** Matches one code beyond ASCII, at `lastIndex`. */
  readonly code: RegExp;
  /** Whether a later byte of a code may look like ASCII. */
  readonly hidesAscii?: true;
}

const ONE_BYTE: Shape = { maxBytes: 1, code: /[\x80-\xff]/y };
const BIG5: Shape = { maxBytes: 2, code: /[\xa1-\xf9][\x40-\x7e\xa1-\xfe]/y, hidesAscii: true };
const GB2312: Shape = { maxBytes: 2, code: /[\xa1-\xf7][\xa1-\xfe]/y };
const GBK: Shape = { maxBytes: 2, code: /[\x81-\xfe][\x40-\x7e\x80-\xfe]/y, hidesAscii: true };
const GB18030: Shape = {
  maxBytes: 4,
  code: /[\x81-\xfe](?:[\x40-\x7e\x80-\xfe]|\d[\x81-\xfe]\d)/y,
  hidesAscii: true,
};
const EUC_KR: Shape = { maxBytes: 2, code: /[\x81-\xfe][A-Za-z\x81-\xfe]/y, hidesAscii: true };
const EUC_JP: Shape = { maxBytes: 3, code: /\x8e[\xa0-\xdf]|\x8f?[\xa1-\xfe]{2}/y };
const SHIFT_JIS: Shape = {
  maxBytes: 2,
  code: /[\xa1-\xdf]|[\x81-\x9f\xe0-\xfc][\x40-\x7e\x80-\xfc]/y,
  hidesAscii: true,
};

type Description = readonly [description: string, defaultOrder: string, shape: Shape];

export const TABLE_SETS: Readonly<Record<string, Description>> = {
  armscii8: ["ARMSCII-8 Armenian", "general", ONE_BYTE],
  big5: ["Big5 Traditional Chinese", "chinese", BIG5],
  cp850: ["DOS West European", "general", ONE_BYTE],
  cp852: ["DOS Central European", "general", ONE_BYTE],
  cp932: ["SJIS for Windows Japanese", "japanese", SHIFT_JIS],
  dec8: ["DEC West European", "swedish", ONE_BYTE],
  eucjpms: ["UJIS for Windows Japanese", "japanese", EUC_JP],
  euckr: ["EUC-KR Korean", "korean", EUC_KR],
  gb18030: ["China National Standard GB18030", "chinese", GB18030],
  gb2312: ["GB2312 Simplified Chinese", "chinese", GB2312],
  gbk: ["GBK Simplified Chinese", "chinese", GBK],
  geostd8: ["GEOSTD8 Georgian", "general", ONE_BYTE],
  hp8: ["HP West European", "english", ONE_BYTE],
  keybcs2: ["DOS Kamenicky Czech-Slovak", "general", ONE_BYTE],
  macce: ["Mac Central European", "general", ONE_BYTE],
  sjis: ["Shift-JIS Japanese", "japanese", SHIFT_JIS],
  swe7: ["7bit Swedish", "swedish", ONE_BYTE],
  tis620: ["TIS620 Thai", "thai", ONE_BYTE],
  ujis: ["EUC-JP Japanese", "japanese", EUC_JP],
};

/** The number of bytes in the code at `start`, or 0 if none is there. */
export function sizeOfCode({ code }: Shape, bytes: string, start: number): number {
  if (codeAt(bytes, start) < 0x80) return 1;
  code.lastIndex = start;
  return code.test(bytes) ? code.lastIndex - start : 0;
}

const STAND_INS = /[\u{f0000}-\u{10ffff}]/gu;
/** A lone surrogate that is no escaped byte, so that no set holds it and all write it as `?`. */
const NOT_IN_UNICODE = "\udfff";
const CODES_PER_PIECE = 4096;

export function tableSet(name: string, [description, order, shape]: Description): Charset {
  const { maxBytes } = shape;
  const holdsAll = shape === GB18030;
  const keepsAscii = name !== "swe7";
  let loaded: CodeTable | undefined;
  const table = (): CodeTable => loaded ??= CodeTable.of(name, holdsAll);
  const isPlain = (text: string): boolean => keepsAscii && isAscii(text);

  /** Empty if the set lacks the character. */
  function codeOf(character: number): string {
    const slot = table().slotOf(character);
    if (slot === NONE) return "";
    const code = codeOfSlot(slot, maxBytes);
    if (character < FIRST_STAND_IN) return code;
    const isWellFormed = sizeOfCode(shape, code, 0) === code.length;
    return isWellFormed && slotOfCode(code, 0, code.length) === slot ? code : "";
  }

  function holds(character: number): boolean {
    return character < FIRST_STAND_IN ? table().slotOf(character) !== NONE : !!codeOf(character);
  }

  function encodePiece(text: string): string {
    const codes: string[] = [];
    for (let index = 0; index < text.length; index += unitsAt(text, index)) {
      const character = codePointAt(text, index);
      codes.push(codeOf(character) || String.fromCharCode(unescapeByte(character)));
    }
    return codes.join("");
  }

  function decode(bytes: string): string {
    if (isPlain(bytes)) return bytes;
    let text = "";
    const characters: number[] = [];
    for (let index = 0; index < bytes.length;) {
      const size = sizeOfCode(shape, bytes, index);
      const character = size === 0 ? NONE : table().characterOf(slotOfCode(bytes, index, size));
      characters.push(character === NONE ? escapeByte(codeAt(bytes, index)) : character);
      index += character === NONE ? 1 : size;
      if (characters.length === CODES_PER_PIECE) {
        text += String.fromCodePoint(...characters.splice(0));
      }
    }
    return text + String.fromCodePoint(...characters);
  }

  function firstUnsupported(text: string): number {
    if (isPlain(text)) return -1;
    for (let index = 0; index < text.length; index += unitsAt(text, index)) {
      if (!holds(codePointAt(text, index))) return index;
    }
    return -1;
  }

  function restrictPiece(text: string): string {
    return Array.from(text, (character) => holds(codePointAt(character, 0)) ? character : "?")
      .join("");
  }

  function meaningOf(standIn: string): string {
    const meaning = table().meaningOf(codePointAt(standIn, 0) - FIRST_STAND_IN);
    return meaning === NONE ? NOT_IN_UNICODE : String.fromCharCode(meaning);
  }

  function toUnicode(text: string): string {
    if (isAscii(text)) return text;
    return mapInPieces(text, (piece: string) => piece.replace(STAND_INS, meaningOf));
  }

  /** Doubled, the halves of GB18030's long codes look like whole ones. */
  function isPair(first: number, second: number): boolean {
    return sizeOfCode(shape, String.fromCharCode(first, second, first, second), 0) > 1;
  }

  const encode = (text: string): string => isPlain(text) ? text : mapInPieces(text, encodePiece);
  return {
    name,
    description,
    minBytes: 1,
    maxBytes,
    isUnicode: false,
    keepsAscii,
    defaultCollation: `${name}_${order}_ci`,
    encode,
    decode,
    byteLength: (text: string): number => encode(text).length,
    firstUnsupported,
    restrict: (text: string): string =>
      firstUnsupported(text) < 0 ? text : mapInPieces(text, restrictPiece),
    toUnicode: holdsAll ? undefined : toUnicode,
    isPair: shape.hidesAscii && isPair,
    cases: () => table().cases,
  };
}
