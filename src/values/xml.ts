/**
 * Reads XML as leniently as MySQL does: a text may have several roots or none, an attribute needs
 * no value, and entities stay as they are written.
 *
 * @module
 */
import { noteAllocation } from "../base/heap.ts";

export interface XmlNode {
  readonly kind: "element" | "attribute" | "text";
  /** The name, or the text of a text node. */
  readonly text: string;
  readonly parent: XmlNode | undefined;
  /** With the attributes, which come first. */
  readonly children: XmlNode[];
  /** Its place in the order of the document. */
  readonly position: number;
  /** Where it lies in the source. */
  readonly start: number;
  end: number;
}

/** Its message is MySQL's, which a warning quotes. */
export class BadXml extends Error {}

const TOKEN =
  /[ \t\r\n]*(?:([<>\/?!=])|("[^"]*"?|'[^']*'?)|([A-Za-z_:\u0080-\uffff][\w:.\u0080-\uffff-]*))?/y;
const END = "END-OF-INPUT";

interface Token {
  /** As a complaint names it. */
  readonly kind: string;
  readonly text: string;
}

class XmlReader {
  private at = 0;
  private count = 0;
  private open: XmlNode;

  constructor(private readonly source: string) {
    this.open = this.add(undefined, "element", "", 0);
  }

  read(): XmlNode {
    const { source, open: root } = this;
    while (this.at < source.length) {
      if (source.startsWith("<!--", this.at)) this.takeUpTo("-->", "<!--".length);
      else if (source.startsWith("<![CDATA[", this.at)) {
        this.addText(this.open, this.takeUpTo("]]>", "<![CDATA[".length));
      } else if (source[this.at] === "<") this.readTag();
      else {
        const end = source.indexOf("<", this.at);
        this.addText(this.open, source.slice(this.at, this.at = end < 0 ? source.length : end));
      }
    }
    if (this.open !== root) throw this.fault(`unexpected ${END}`);
    root.end = source.length;
    return root;
  }

  private takeUpTo(mark: string, skipped: number): string {
    const start = this.at + skipped;
    const end = this.source.indexOf(mark, start);
    this.at = end < 0 ? this.source.length : end + mark.length;
    if (end < 0) throw this.fault(`unexpected ${END}`);
    return this.source.slice(start, end);
  }

  private readTag(): void {
    const start = this.at++;
    let token = this.next();
    if (token.text === "/") return this.readClosingTag();
    const mark = token.kind === "'?'" || token.kind === "'!'" ? token.text : undefined;
    if (mark !== undefined) token = this.next();
    this.expect(token, "IDENT", "ident or '/'");
    const element = this.add(this.open, "element", token.text, start);
    token = this.readAttributes(element, mark === "!");
    const isEmpty = token.kind === "'/'" || mark !== undefined;
    if (mark === "?") this.expect(token, "'?'");
    if (token.kind === "'/'" || mark === "?") token = this.next();
    this.expect(token, "'>'");
    if (isEmpty) element.end = this.at;
    else this.open = element;
  }

  /** Returns the token that follows them. */
  private readAttributes(element: XmlNode, isDeclaration: boolean): Token {
    let token = this.next();
    while (token.kind === "IDENT" || (isDeclaration && token.kind === "STRING")) {
      const attribute = this.add(element, "attribute", token.text, this.at - token.text.length);
      token = this.next();
      if (token.kind !== "'='") continue;
      const value = this.next();
      if (value.kind !== "IDENT") this.expect(value, "STRING", "ident or string");
      this.addText(attribute, value.text);
      attribute.end = this.at;
      token = this.next();
    }
    return token;
  }

  private readClosingTag(): void {
    const { open } = this;
    const name = this.next();
    this.expect(name, "IDENT", "ident");
    if (open.parent === undefined || name.text !== open.text) {
      throw this.fault(
        `'</${name.text}>' unexpected (${open.parent ? `'</${open.text}>'` : END} wanted)`,
      );
    }
    this.expect(this.next(), "'>'");
    open.end = this.at;
    this.open = open.parent;
  }

  private next(): Token {
    TOKEN.lastIndex = this.at;
    const [, symbol, quoted, name] = TOKEN.exec(this.source) ?? [];
    this.at = TOKEN.lastIndex;
    if (symbol !== undefined) return { kind: `'${symbol}'`, text: symbol };
    if (quoted !== undefined) return { kind: "STRING", text: quoted.slice(1, -1) };
    if (name !== undefined) return { kind: "IDENT", text: name };
    return { kind: this.at < this.source.length ? "unknown token" : END, text: "" };
  }

  private expect(token: Token, kind: string, wanted = kind): void {
    if (token.kind !== kind) throw this.fault(`${token.kind} unexpected (${wanted} wanted)`);
  }

  private fault(reason: string): BadXml {
    const before = this.source.slice(0, this.at);
    const position = this.at - Math.max(before.lastIndexOf("\n"), 0) + 1;
    return new BadXml(
      `parse error at line ${before.split("\n").length} pos ${position}: ${reason}`,
    );
  }

  private addText(parent: XmlNode, text: string): void {
    this.add(parent, "text", text, this.at - text.length);
  }

  private add(
    parent: XmlNode | undefined,
    kind: XmlNode["kind"],
    text: string,
    start: number,
  ): XmlNode {
    const node = { kind, text, parent, children: [], position: this.count++, start, end: this.at };
    noteAllocation(NODE_BYTES);
    parent?.children.push(node);
    return node;
  }
}

const NODE_BYTES = 128;

/** Gives a nameless element that holds everything. */
export function parseXml(source: string): XmlNode {
  return new XmlReader(source).read();
}
