/**
 * Finds the rows of LOAD XML, in a text that comes in pieces. A field is an attribute, an element
 * with text, or `<field name="…">`, of the row's element or of one around it.
 *
 * The text is held as bytes, one character each, and goes to the columns undecoded.
 *
 * @module
 */
import { noteAllocation } from "../../base/heap.ts";
import { ER_FILE_ROW_TOO_LONG } from "../../errors/files.ts";
import { bytesOf, readByteString } from "../../values/text/mod.ts";

const ENTITIES: Readonly<Record<string, string>> = {
  amp: "&",
  lt: "<",
  gt: ">",
  quot: '"',
  apos: "'",
};
const ENTITY = /&(amp|lt|gt|quot|apos);/g;
const TAG_NAME = /^<\/?\s*([^\s/>]*)/;
const ATTRIBUTE = /(?<=\s)([^\s=]+)\s*=\s*(?:"([^"]*)"|'([^']*)')/g;
const QUOTE_OR_END = /["'>]/g;
const ELEMENT_BYTES = 256;
const CDATA = "<![CDATA[";

function unescape(text: string): string {
  return text.replace(ENTITY, (_, name: string) => ENTITIES[name]);
}

interface Element {
  /** The field that its text is. */
  readonly field: string;
  readonly isRow: boolean;
  /** Its attributes and the children that have ended. */
  readonly values: Map<string, string>;
  text: string;
}

export interface XmlReaderOptions {
  /** In the bytes of the file, as is `rowTag`. */
  readonly fields: readonly string[];
  readonly rowTag: string;
  readonly ignoredRows: number;
  readonly maxRowLength: number;
}

export class XmlReader {
  /** As in `DelimitedReader`. A field that the row lacks is NULL. */
  bytes: Uint8Array = new Uint8Array(0);
  readonly starts: Int32Array;
  readonly ends: Int32Array;
  readonly count: number;
  readonly hasExcess = false;

  private text = "";
  private at = 0;
  /** What was incomplete is looked at again once it has doubled, which keeps the work linear. */
  private awaited = 0;
  private rowsToIgnore: number;
  private readonly open: Element[] = [];

  constructor(private readonly options: XmlReaderOptions) {
    this.count = options.fields.length;
    this.starts = new Int32Array(this.count);
    this.ends = new Int32Array(this.count);
    this.rowsToIgnore = options.ignoredRows;
  }

  feed(piece: Uint8Array | null): void {
    if (piece === null) return void (this.awaited = 0);
    this.text = this.text.slice(this.at) + readByteString(piece, 0, piece.length);
    this.at = 0;
    this.requireRoom(this.text.length - piece.length);
  }

  next(): boolean {
    if (this.text.length - this.at < this.awaited) return false;
    this.awaited = 0;
    for (let end; (end = this.endOfPart()) >= 0;) {
      const part = this.text.slice(this.at, this.at = end);
      if (this.take(part)) return true;
    }
    this.awaited = 2 * (this.text.length - this.at);
    return false;
  }

  /** Of the text, tag, comment or CDATA section that comes next; -1 if it is not all there. */
  private endOfPart(): number {
    const { text, at } = this;
    const endAfter = (mark: string): number => {
      const found = text.indexOf(mark, at);
      return found < 0 ? -1 : found + mark.length;
    };
    if (text[at] !== "<") return text.indexOf("<", at);
    if (text.startsWith("<!--", at)) return endAfter("-->");
    if (text.startsWith(CDATA, at)) return endAfter("]]>");
    for (let from = at; true;) {
      QUOTE_OR_END.lastIndex = from;
      const found = QUOTE_OR_END.exec(text);
      if (found === null) return -1;
      if (found[0] === ">") return found.index + 1;
      from = text.indexOf(found[0], found.index + 1) + 1;
      if (from === 0) return -1;
    }
  }

  /** Returns whether the part ends a row. */
  private take(part: string): boolean {
    const inner = this.open.at(-1);
    if (part[0] !== "<" || part.startsWith(CDATA)) {
      if (inner === undefined) return false;
      if (part[0] === "<") inner.text += part.slice(CDATA.length, -"]]>".length);
      else inner.text += unescape(inner.text === "" ? part.replace(/^[ \t\r\n]+/, "") : part);
      this.requireRoom(inner.text.length);
      return false;
    }
    if (part[1] === "?" || part[1] === "!") return false;
    if (part[1] !== "/") this.enter(part);
    return (part[1] === "/" || part.endsWith("/>")) && this.leave();
  }

  private enter(tag: string): void {
    const name = TAG_NAME.exec(tag)?.[1] ?? "";
    const attributes = new Map(
      tag.matchAll(ATTRIBUTE).map(([, key, double, single]) => [key, unescape(double ?? single)]),
    );
    const named = name === "field" ? attributes.get("name") : undefined;
    const values = named === undefined ? attributes : new Map();
    this.open.push({ field: named ?? name, isRow: name === this.options.rowTag, values, text: "" });
    noteAllocation(tag.length + ELEMENT_BYTES);
  }

  private leave(): boolean {
    const { open, options: { fields } } = this;
    const isRow = open.at(-1)?.isRow === true && --this.rowsToIgnore < 0;
    if (isRow) {
      this.lay(
        fields.map((field) => open.findLast(({ values }) => values.has(field))?.values.get(field)),
      );
    }
    const element = open.pop();
    if (element?.isRow === false && element.text !== "" && fields.includes(element.field)) {
      open.at(-1)?.values.set(element.field, element.text);
    }
    return isRow;
  }

  private lay(values: readonly (string | undefined)[]): void {
    let end = 0;
    for (const [field, value] of values.entries()) {
      this.starts[field] = value === undefined ? -1 : end;
      this.ends[field] = end += value?.length ?? 0;
    }
    this.bytes = bytesOf(values.join(""));
  }

  private requireRoom(length: number): void {
    const limit = this.options.maxRowLength;
    if (length > limit) throw ER_FILE_ROW_TOO_LONG({ limit });
  }
}
