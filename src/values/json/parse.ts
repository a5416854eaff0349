/** Reads JSON text. The reasons and byte positions of its complaints are those MySQL gives. */
import { noteAllocation } from "../../base/heap.ts";
import { spend } from "../../base/pace.ts";
import { ER_JSON_DOCUMENT_TOO_DEEP } from "../../errors/json.ts";
import * as phrases from "../../errors/phrases.ts";
import type { Phrase } from "../../errors/sql_error.ts";
import { utf8Length } from "../text/utf8.ts";
import { type JsonNode, JsonNumber, type JsonObject, MAX_JSON_DEPTH } from "./node.ts";
import { fitsJsonInteger, formatJsonDouble } from "./number.ts";

/** Makes the error for a text that is not JSON. `position` counts bytes from 0. */
export type JsonComplaint = (reason: Phrase, position: number) => Error;

const QUOTE = 0x22;
const BACKSLASH = 0x5c;
const SPACE = 0x20;
const BYTES_PER_NODE = 64;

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

  constructor(
    private readonly text: string,
    private readonly complain: JsonComplaint,
    private readonly isNormalized: boolean,
  ) {}

  document(): JsonNode {
    spend(this.text.length);
    if (this.peek() === undefined) this.fail(phrases.JSON_EMPTY);
    const root = this.value(0);
    if (this.peek() !== undefined) {
      this.fail(phrases.JSON_MORE_AFTER_ROOT);
    }
    return root;
  }

  private fail(reason: Phrase, position: number = this.position): never {
    throw this.complain(reason, utf8Length(this.text.slice(0, position)));
  }

  /** Skips white space and shows the character after it. */
  private peek(): string | undefined {
    while (true) {
      const character = this.text[this.position];
      if (character !== " " && character !== "\n" && character !== "\t" && character !== "\r") {
        return character;
      }
      this.position++;
    }
  }

  private accept(character: string): boolean {
    if (this.peek() !== character) return false;
    this.position++;
    return true;
  }

  private value(depth: number): JsonNode {
    noteAllocation(BYTES_PER_NODE);
    switch (this.peek()) {
      case '"':
        return this.string();
      case "{":
        return this.object(depth + 1);
      case "[":
        return this.array(depth + 1);
      case "t":
        return this.word("true", true);
      case "f":
        return this.word("false", false);
      case "n":
        return this.word("null", null);
      default:
        return this.number();
    }
  }

  private word(spelling: string, node: JsonNode): JsonNode {
    for (let index = 0; index < spelling.length; index++, this.position++) {
      if (this.text[this.position] !== spelling[index]) this.fail(phrases.JSON_INVALID_VALUE);
    }
    return node;
  }

  private array(depth: number): JsonNode[] {
    if (depth > MAX_JSON_DEPTH) throw ER_JSON_DOCUMENT_TOO_DEEP();
    const elements: JsonNode[] = [];
    this.position++;
    if (this.accept("]")) return elements;
    do elements.push(this.value(depth)); while (this.accept(","));
    if (!this.accept("]")) this.fail(phrases.JSON_UNCLOSED_ARRAY);
    return elements;
  }

  private object(depth: number): JsonObject {
    if (depth > MAX_JSON_DEPTH) throw ER_JSON_DOCUMENT_TOO_DEEP();
    const members: JsonObject = new Map();
    this.position++;
    if (this.accept("}")) return members;
    do {
      if (this.peek() !== '"') this.fail(phrases.JSON_NO_NAME);
      const key = this.string();
      if (!this.accept(":")) this.fail(phrases.JSON_NO_COLON);
      members.set(key, this.value(depth));
    } while (this.accept(","));
    if (!this.accept("}")) this.fail(phrases.JSON_UNCLOSED_OBJECT);
    return members;
  }

  private string(): string {
    const { text } = this;
    let result = "";
    let runStart = this.position + 1;
    let end = runStart;
    while (true) {
      const unit = text.charCodeAt(end);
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
    if (text[this.position] === "-") this.position++;
    if (text[this.position] === "0") this.position++;
    else this.digits(phrases.JSON_INVALID_VALUE);
    const wholeEnd = this.position;
    if (text[this.position] === ".") {
      this.position++;
      this.digits(phrases.JSON_NO_FRACTION);
    }
    if (text[this.position] === "e" || text[this.position] === "E") {
      this.position++;
      if (text[this.position] === "+" || text[this.position] === "-") this.position++;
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
    while (isDigit(this.text.charCodeAt(this.position))) this.position++;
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
