/** Reads JSON text. The reasons and byte positions of its complaints are those MySQL gives. */
import { codeAt } from "../../base/code_at.ts";
import { noteObject } from "../../base/heap.ts";
import { isDue, spend } from "../../base/pace.ts";
import type { Task } from "../../base/task.ts";
import { ER_JSON_DOCUMENT_TOO_DEEP } from "../../errors/json.ts";
import * as phrases from "../../errors/phrases.ts";
import type { Phrase } from "../../errors/sql_error.ts";
import { utf8Length } from "../text/utf8.ts";
import { type JsonNode, JsonNumber, type JsonObject, MAX_JSON_DEPTH } from "./node.ts";
import { fitsJsonInteger, formatJsonDouble } from "./number.ts";

/** Makes the error for a text that is not JSON. `position` counts bytes from 0. */
export type JsonComplaint = (reason: Phrase, position: number) => Error;

const END = -1;
const [TAB, NEWLINE, RETURN, SPACE] = [0x09, 0x0a, 0x0d, 0x20];
const [QUOTE, BACKSLASH, COMMA, COLON] = [0x22, 0x5c, 0x2c, 0x3a];
const [OPEN_BRACKET, CLOSE_BRACKET, OPEN_BRACE, CLOSE_BRACE] = [0x5b, 0x5d, 0x7b, 0x7d];
const [PLUS, MINUS, POINT, ZERO] = [0x2b, 0x2d, 0x2e, 0x30];
const [LETTER_E, LETTER_F, LETTER_N, LETTER_T, LOWER_CASE] = [0x65, 0x66, 0x6e, 0x74, 0x20];
const CHARACTERS_PER_STEP = 16 << 10;

const ESCAPED_CHARACTERS = new Map([
  ['"', '"'],
  ["\\", "\\"],
  ["/", "/"],
  ["b", "\b"],
  ["f", "\f"],
  ["n", "\n"],
  ["r", "\r"],
  ["t", "\t"],
]);

class JsonParser {
  private position = 0;
  private readonly length: number;
  /** The containers around the place being read, and for each object the key that was read last. */
  private readonly open: (JsonNode[] | JsonObject)[] = [];
  private readonly keys: string[] = [];

  constructor(
    private readonly text: string,
    private readonly complain: JsonComplaint,
    private readonly isNormalized: boolean,
  ) {
    this.length = text.length;
  }

  /**
   * Reads on until it has the root, or has passed `limit` and must be called again. It keeps a stack
   * of its own so that it can stop anywhere.
   */
  readUpTo(limit: number): JsonNode | undefined {
    const { open, keys } = this;
    if (this.position === 0 && this.peek() === END) this.fail(phrases.JSON_EMPTY);
    while (this.position <= limit) {
      let node = this.beginValue();
      while (node !== undefined) {
        if (open.length === 0) {
          if (this.peek() !== END) this.fail(phrases.JSON_MORE_AFTER_ROOT);
          return node;
        }
        const container = open[open.length - 1];
        const isArray = Array.isArray(container);
        if (isArray) container.push(node);
        else container.set(keys[open.length - 1], node);
        if (this.accept(COMMA)) {
          if (!isArray) this.key();
          break;
        }
        if (!this.accept(isArray ? CLOSE_BRACKET : CLOSE_BRACE)) {
          this.fail(isArray ? phrases.JSON_UNCLOSED_ARRAY : phrases.JSON_UNCLOSED_OBJECT);
        }
        node = open.pop();
      }
    }
    return undefined;
  }

  document(): JsonNode {
    spend(this.length);
    return this.readUpTo(Infinity) ?? null;
  }

  *documentInSteps(): Task<JsonNode> {
    while (true) {
      const root = this.readUpTo(this.position + CHARACTERS_PER_STEP);
      if (root !== undefined) return root;
      spend(CHARACTERS_PER_STEP);
      if (isDue()) yield;
    }
  }

  private fail(reason: Phrase, position: number = this.position): never {
    throw this.complain(reason, utf8Length(this.text.slice(0, position)));
  }

  /** Skips white space and shows the character after it. */
  private peek(): number {
    for (; this.position < this.length; this.position++) {
      const unit = codeAt(this.text, this.position);
      if (unit !== SPACE && unit !== NEWLINE && unit !== TAB && unit !== RETURN) return unit;
    }
    return END;
  }

  private accept(unit: number): boolean {
    if (this.peek() !== unit) return false;
    this.position++;
    return true;
  }

  /** Gives a whole value, or opens a container and stops before its first one. */
  private beginValue(): JsonNode | undefined {
    noteObject();
    switch (this.peek()) {
      case QUOTE:
        return this.string();
      case OPEN_BRACE:
        return this.beginContainer(new Map(), CLOSE_BRACE);
      case OPEN_BRACKET:
        return this.beginContainer([], CLOSE_BRACKET);
      case LETTER_T:
        return this.word("true", true);
      case LETTER_F:
        return this.word("false", false);
      case LETTER_N:
        return this.word("null", null);
      default:
        return this.number();
    }
  }

  private beginContainer(container: JsonNode[] | JsonObject, closer: number): JsonNode | undefined {
    if (this.open.length >= MAX_JSON_DEPTH) throw ER_JSON_DOCUMENT_TOO_DEEP();
    this.position++;
    if (this.accept(closer)) return container;
    this.open.push(container);
    if (closer === CLOSE_BRACE) this.key();
    return undefined;
  }

  private key(): void {
    if (this.peek() !== QUOTE) this.fail(phrases.JSON_NO_NAME);
    this.keys[this.open.length - 1] = this.string();
    if (!this.accept(COLON)) this.fail(phrases.JSON_NO_COLON);
  }

  private word(spelling: string, node: JsonNode): JsonNode {
    for (let index = 0; index < spelling.length; index++, this.position++) {
      if (this.text[this.position] !== spelling[index]) this.fail(phrases.JSON_INVALID_VALUE);
    }
    return node;
  }

  private string(): string {
    const { text } = this;
    let result = "";
    let runStart = this.position + 1;
    let end = runStart;
    while (true) {
      const unit = codeAt(text, end);
      if (unit === QUOTE) break;
      if (unit === BACKSLASH) {
        this.position = end;
        result += text.slice(runStart, end) + this.escape();
        runStart = end = this.position;
      } else if (unit >= SPACE) {
        end++;
      } else if (unit > 0) {
        this.fail(phrases.JSON_BAD_ENCODING, end);
      } else {
        this.fail(phrases.JSON_UNCLOSED_STRING, end);
      }
    }
    this.position = end + 1;
    return result + text.slice(runStart, end);
  }

  private escape(): string {
    const start = this.position;
    const letter = this.text[start + 1];
    if (letter !== "u") {
      this.position += 2;
      return ESCAPED_CHARACTERS.get(letter) ??
        this.fail(phrases.JSON_BAD_ESCAPE, start);
    }
    let character = this.codeUnit(start);
    if (character.isWellFormed()) return character;
    if (this.text.startsWith("\\u", this.position)) character += this.codeUnit(start);
    if (!character.isWellFormed()) this.fail(phrases.JSON_BAD_SURROGATE, start);
    return character;
  }

  private codeUnit(escapeStart: number): string {
    const digits = this.text.slice(this.position + 2, this.position + 6);
    if (!/^[0-9a-f]{4}$/i.test(digits)) {
      this.fail(phrases.JSON_BAD_HEX_DIGIT, escapeStart);
    }
    this.position += 6;
    return String.fromCharCode(parseInt(digits, 16));
  }

  private number(): JsonNumber {
    const { text } = this;
    const start = this.position;
    if (codeAt(text, this.position) === MINUS) this.position++;
    if (codeAt(text, this.position) === ZERO) this.position++;
    else this.digits(phrases.JSON_INVALID_VALUE);
    const wholeEnd = this.position;
    if (codeAt(text, this.position) === POINT) {
      this.position++;
      this.digits(phrases.JSON_NO_FRACTION);
    }
    if ((codeAt(text, this.position) | LOWER_CASE) === LETTER_E) {
      this.position++;
      if (codeAt(text, this.position) === PLUS || codeAt(text, this.position) === MINUS) {
        this.position++;
      }
      this.digits(phrases.JSON_NO_EXPONENT);
    }

    const written = text.slice(start, this.position);
    if (this.isNormalized) return new JsonNumber(written);
    if (this.position === wholeEnd && fitsJsonInteger(written)) {
      return new JsonNumber(written === "-0" ? "0" : written);
    }
    const value = Number(written);
    if (!Number.isFinite(value)) this.fail(phrases.JSON_NUMBER_TOO_BIG, start);
    return new JsonNumber(formatJsonDouble(value));
  }

  private digits(reasonIfNone: Phrase): void {
    const start = this.position;
    while (isDigit(codeAt(this.text, this.position))) this.position++;
    if (this.position === start) this.fail(reasonIfNone);
  }
}

function isDigit(unit: number): boolean {
  return unit >= 0x30 && unit <= 0x39;
}

/** Reads a text from outside. A number that is no 64-bit integer becomes a double. */
export function parseJsonText(text: string, complain: JsonComplaint): JsonNode {
  return new JsonParser(text, complain, false).document();
}

function notNormalized(reason: Phrase, position: number): Error {
  return new Error(`A JSON value is malformed at byte ${position}: ${reason}`);
}

/** Reads a value of the JSON type. Its numbers stay as they are written. */
export function parseDocument(document: string): JsonNode {
  return new JsonParser(document, notNormalized, true).document();
}

/** As `parseJsonText`, or without `complain` as `parseDocument`, with pauses. */
export function parseInSteps(text: string, complain?: JsonComplaint): Task<JsonNode> {
  return new JsonParser(text, complain ?? notNormalized, complain === undefined).documentInSteps();
}
