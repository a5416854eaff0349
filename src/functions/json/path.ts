/** The syntax of JSON paths. */
import { noteAllocation, noteObject } from "../../base/heap.ts";
import { ER_INVALID_JSON_PATH, ER_INVALID_JSON_PATH_WILDCARD } from "../../errors/json.ts";
import { quoteJsonString } from "../../values/json/mod.ts";
import { parseJsonText } from "../../values/json/parse.ts";
import { endOfString } from "../../values/json/scan.ts";
import { utf8Length } from "../../values/text/mod.ts";

/** An index counts from 0, or is negative and counts from the end: `last` is -1. */
export type Leg =
  | { readonly kind: "member"; readonly key: string; readonly quotedKey: string }
  | { readonly kind: "element"; readonly index: number }
  | { readonly kind: "range"; readonly from: number; readonly to: number }
  | { readonly kind: "allMembers" | "allElements" | "descendants" };

export type Path = readonly Leg[];

/** A leg that leads to one value at most. */
export type DefiniteLeg = Extract<Leg, { kind: "member" | "element" }>;
export type DefinitePath = readonly DefiniteLeg[];

const IDENTIFIER = /^[\p{ID_Start}$_][\p{ID_Continue}$\u200c\u200d]*$/u;
const MAX_INDEX = 0xffff_ffff;

class PathParser {
  private position = 0;

  constructor(private readonly text: string) {}

  path(): Path {
    const legs: Leg[] = [];
    this.expect("$");
    while (this.peek() !== undefined) legs.push(this.leg());
    return legs;
  }

  private fail(): never {
    throw ER_INVALID_JSON_PATH({ position: utf8Length(this.text.slice(0, this.position)) });
  }

  private take(pattern: RegExp): string {
    pattern.lastIndex = this.position;
    const taken = pattern.exec(this.text)?.[0] ?? "";
    this.position += taken.length;
    return taken;
  }

  /** Skips white space and shows the character after it. */
  private peek(): string | undefined {
    this.take(/\s*/y);
    return this.text[this.position];
  }

  private accept(word: string): boolean {
    if (this.peek() === undefined || !this.text.startsWith(word, this.position)) return false;
    this.position += word.length;
    return true;
  }

  private expect(character: string): void {
    if (this.accept(character)) return;
    this.position++;
    this.fail();
  }

  private leg(): Leg {
    noteObject();
    if (this.accept(".")) return this.accept("*") ? { kind: "allMembers" } : this.member();
    if (this.accept("[")) {
      const leg: Leg = this.accept("*") ? { kind: "allElements" } : this.elements();
      this.expect("]");
      return leg;
    }
    if (!this.accept("*")) this.fail();
    this.expect("*");
    if (this.peek() === undefined || this.peek() === "*") this.fail();
    return { kind: "descendants" };
  }

  private member(): Leg {
    const isQuoted = this.peek() === '"';
    const start = this.position;
    if (isQuoted) this.position = endOfString(this.text, start);
    const quoted = isQuoted
      ? this.text.slice(start, this.position)
      : `"${this.take(/[^\s.[*]*/y)}"`;
    const key = parseJsonText(quoted, () => this.fail()) as string;
    if (!isQuoted && !IDENTIFIER.test(key)) this.fail();
    return { kind: "member", key, quotedKey: quoteJsonString(key) };
  }

  private elements(): Leg {
    const from = this.index();
    if (this.take(/\s+to\s/y) === "") return { kind: "element", index: from };
    const to = this.index();
    const countFromSameEnd = (from < 0) === (to < 0);
    if (countFromSameEnd && from > to) this.fail();
    return { kind: "range", from, to };
  }

  private index(): number {
    if (!this.accept("last")) return this.number();
    return this.take(/\s*-/y) === "" ? -1 : -1 - this.number();
  }

  private number(): number {
    const digits = this.take(/\s*\d+/y);
    if (digits === "" || Number(digits) > MAX_INDEX) this.fail();
    return Number(digits);
  }
}

/** Statements name few paths and use them for every row. */
const recentPaths = new Map<string, Path>();
const MAX_RECENT_PATHS = 256;
const MAX_KEPT_LENGTH = 1024;

export function parsePath(text: string): Path {
  let path = recentPaths.get(text);
  if (path === undefined) {
    path = new PathParser(text).path();
    if (recentPaths.size === MAX_RECENT_PATHS) recentPaths.clear();
    if (text.length <= MAX_KEPT_LENGTH) recentPaths.set(text, path);
  }
  return path;
}

export function isDefinite(path: Path): path is DefinitePath {
  return path.every((leg: Leg) => leg.kind === "member" || leg.kind === "element");
}

export function parseDefinitePath(text: string): DefinitePath {
  const path = parsePath(text);
  if (!isDefinite(path)) throw ER_INVALID_JSON_PATH_WILDCARD();
  return path;
}

/** How a path spells the step to a member or an element. */
export function formatStep(step: string | number): string {
  if (typeof step === "number") return `[${step}]`;
  noteAllocation(step.length);
  return `.${IDENTIFIER.test(step) ? step : quoteJsonString(step)}`;
}
