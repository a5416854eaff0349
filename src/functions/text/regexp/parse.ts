/** Reads a pattern in MySQL's syntax, which is ICU's, and fails with the errors that ICU gives. */
import { ER_NOT_SUPPORTED_YET } from "../../../errors/general.ts";
import * as errors from "../../../errors/text.ts";
import * as anchors from "./anchors.ts";
import { foldText } from "./case_folding.ts";
import { ANY, CharacterSet, LINE_ENDS, member } from "./character_set.ts";
import { DEEPEST_NESTING, parseBrackets, parseClassEscape } from "./parse_set.ts";
import { END, Scanner } from "./scanner.ts";
import { lengthsOf, type Node, type Pattern } from "./tree.ts";

const LONGEST_PATTERN = 100_000;
const LARGEST_COUNT = 0xff_ffff;
/** Sets are built without a pause, and a property or a wide range is many times the work. */
const MOST_SET_WEIGHT = 4000;
const WEIGHT_OF_WIDE_MEMBER = 8;
const WIDE_MEMBER = /\\p|-\\u\{\w{4}/g;

const ESCAPED_ANCHORS: ReadonlyMap<string, anchors.Anchor> = new Map([
  ["\\A", anchors.atStart],
  ["\\z", anchors.atEnd],
  ["\\Z", anchors.atLastLineEnd],
  ["\\G", anchors.atLastMatchEnd],
  ["\\b", anchors.atWordEdge],
  ["\\B", anchors.awayFromWordEdge],
]);
const COUNTS: ReadonlyMap<string, readonly [least: number, most: number]> = new Map([
  ["*", [0, Infinity]],
  ["+", [1, Infinity]],
  ["?", [0, 1]],
]);
const LINE_BREAK: Node = { kind: "set", set: new CharacterSet(LINE_ENDS, false, true) };

/** `flags` are ICU's letters: `i`, `m`, `s`, `x`, and `d` for Unix's line ends. */
export function parsePattern(pattern: string, flags: string, isLenient = true): Pattern {
  if (pattern === "") throw errors.ER_REGEXP_ILLEGAL_ARGUMENT();
  if (pattern.length > LONGEST_PATTERN) throw errors.ER_REGEXP_PATTERN_TOO_BIG();
  return new PatternParser(new Scanner(pattern, isLenient), flags).whole();
}

class PatternParser {
  private groupCount = 0;
  private highestReference = 0;
  private followsLastMatch = false;
  private depth = 0;
  private setWeight = 0;
  private readonly groupNames = new Map<string, number>();
  private readonly sets = new Map<string, CharacterSet>();

  constructor(private readonly scanner: Scanner, private flags: string) {}

  whole(): Pattern {
    const root = this.choice();
    if (!this.scanner.at(END)) throw errors.ER_REGEXP_MISMATCHED_PAREN();
    const { groupCount, groupNames, highestReference, followsLastMatch } = this;
    if (highestReference > groupCount) throw errors.ER_REGEXP_INVALID_BACK_REF();
    const hasBackReferences = highestReference > 0;
    return { root, groupCount, groupNames, hasBackReferences, followsLastMatch };
  }

  private has(flag: string): boolean {
    return this.flags.includes(flag);
  }

  private setFlags(flags: string): void {
    this.flags = flags;
    this.scanner.skipsBlanks = this.has("x");
  }

  private choice(): Node {
    const items = [this.sequence()];
    while (this.scanner.accept("|")) items.push(this.sequence());
    return items.length === 1 ? items[0] : { kind: "choice", items };
  }

  private sequence(): Node {
    const { scanner } = this;
    const items: Node[] = [];
    let text = "";
    let ignoresCase = false;
    const endText = (): void => {
      if (text !== "") items.push(this.literal(text, ignoresCase));
      text = "";
    };
    this.skipComments();
    while (!scanner.at(END) && !scanner.at("|") && !scanner.at(")")) {
      const mayRepeat = !scanner.at("\\b") && !scanner.at("\\B");
      const atom = this.atom();
      this.skipComments();
      if (typeof atom === "string" && !this.atRepeat()) {
        text += atom;
        ignoresCase = this.has("i");
        continue;
      }
      endText();
      if (atom === undefined) continue;
      const node = typeof atom === "string" ? this.literal(atom, this.has("i")) : atom;
      const isLook = node.kind === "ahead" || node.kind === "behind";
      items.push(mayRepeat && !isLook && this.atRepeat() ? this.repeat(node) : node);
      this.skipComments();
    }
    endText();
    return items.length === 1 ? items[0] : { kind: "sequence", items };
  }

  private skipComments(): void {
    const { scanner } = this;
    while (scanner.at("(") && scanner.take(/\?#[^)]*/y)) {
      if (!scanner.take(/\)/y)) throw errors.ER_REGEXP_MISMATCHED_PAREN();
      scanner.advance();
    }
  }

  /** To the lenient, a brace that can begin no count is itself. */
  private atRepeat(): boolean {
    const { scanner } = this;
    if (!scanner.at("{")) return COUNTS.has(scanner.key);
    return !scanner.isLenient || scanner.take(/(?= *\d|,|$)/y) !== null;
  }

  private repeat(body: Node): Node {
    const { scanner } = this;
    const [least, most] = COUNTS.get(scanner.key) ?? this.interval();
    scanner.advance();
    const repeat: Node = { kind: "repeat", body, least, most, isLazy: scanner.accept("?") };
    return !repeat.isLazy && scanner.accept("+") ? { kind: "atomic", body: repeat } : repeat;
  }

  private interval(): [least: number, most: number] {
    const { scanner } = this;
    scanner.advance();
    const least = this.count();
    const most = scanner.accept(",") ? this.count() ?? Infinity : least;
    if (least === undefined || most === undefined || !scanner.at("}")) {
      throw errors.ER_REGEXP_BAD_INTERVAL({ interval: "{min,max}" });
    }
    if (most < least) throw errors.ER_REGEXP_MAX_LT_MIN({ interval: "{min,max}" });
    return [least, most];
  }

  private count(): number | undefined {
    let count: number | undefined;
    for (const { scanner } = this; /^\d$/.test(scanner.key); scanner.advance()) {
      count = 10 * (count ?? 0) + Number(scanner.key);
      if (count > LARGEST_COUNT) throw errors.ER_REGEX_NUMBER_TOO_BIG();
    }
    return count;
  }

  private literal(written: string, ignoresCase: boolean): Node {
    const text = ignoresCase ? foldText(written) : written;
    const code = text.codePointAt(0) ?? 0;
    if (text !== String.fromCodePoint(code)) return { kind: "literal", text, ignoresCase };
    return this.set(member(code), ignoresCase);
  }

  private set(members: string, ignoresCase = false, joinsCrLf = false): Node {
    const identity = `${ignoresCase} ${joinsCrLf} ${members}`;
    let set = this.sets.get(identity);
    if (set === undefined) {
      this.setWeight += 1 + WEIGHT_OF_WIDE_MEMBER * (members.match(WIDE_MEMBER)?.length ?? 0);
      if (this.setWeight > MOST_SET_WEIGHT) throw errors.ER_REGEXP_PATTERN_TOO_BIG();
      this.sets.set(identity, set = new CharacterSet(members, ignoresCase, joinsCrLf));
    }
    return { kind: "set", set };
  }

  /** A character that stands for itself comes as text, and a change of flags as nothing. */
  private atom(): Node | string | undefined {
    const { scanner } = this;
    if (this.atRepeat() || (scanner.at("}") && !scanner.isLenient)) throw scanner.syntaxError();
    if (scanner.at("(")) return this.group();
    // The edges of words as MySQL wrote them before 8.0.
    const edge = scanner.at("[") && scanner.isLenient ? scanner.take(/\[:([<>]):\]\]/y) : null;
    if (edge !== null) {
      scanner.advance();
      return { kind: "anchor", holds: edge[1] === "<" ? anchors.atWordStart : anchors.atWordEnd };
    }
    const members = scanner.at("[") ? parseBrackets(scanner) : parseClassEscape(scanner);
    if (members !== undefined) return this.set(members, this.has("i"));
    const atom = this.special() ?? String.fromCodePoint(scanner.code);
    scanner.advance();
    return atom;
  }

  private special(): Node | undefined {
    const { key } = this.scanner;
    const holds = this.anchor(key);
    if (holds !== undefined) return { kind: "anchor", holds };
    if (key === "." && this.has("s")) return this.set(ANY, false, true);
    if (key === ".") return this.set(this.has("d") ? "[^\\n]" : `[^${LINE_ENDS}]`);
    if (key === "\\R") return LINE_BREAK;
    if (key === "\\X") return { kind: "grapheme" };
    if (key === "\\N") throw errors.ER_REGEXP_ILLEGAL_ARGUMENT();
    if (!/^\\[1-9k]$/.test(key)) return undefined;
    const group = key === "\\k" ? this.namedReference() : this.numberedReference(Number(key[1]));
    this.highestReference = Math.max(this.highestReference, group);
    return { kind: "backReference", group, ignoresCase: this.has("i") };
  }

  private anchor(key: string): anchors.Anchor | undefined {
    const isUnix = this.has("d");
    if (key === "^" && !this.has("m")) return anchors.atStart;
    if (key === "^") return isUnix ? anchors.atUnixLineStart : anchors.atLineStart;
    if (key === "$" && this.has("m")) return isUnix ? anchors.atUnixLineEnd : anchors.atLineEnd;
    if (key === "$") return isUnix ? anchors.atLastUnixLineEnd : anchors.atLastLineEnd;
    if (key === "\\G") this.followsLastMatch = true;
    return ESCAPED_ANCHORS.get(key);
  }

  private namedReference(): number {
    const group = this.groupNames.get(this.scanner.take(/<(\w+)>/y)?.[1] ?? "");
    if (group === undefined) throw errors.ER_REGEXP_INVALID_CAPTURE_GROUP_NAME();
    return group;
  }

  /** Digits belong to the number while it is less than the count of groups so far. */
  private numberedReference(group: number): number {
    const digit = group < this.groupCount ? this.scanner.take(/\d/y) : null;
    return digit === null ? group : this.numberedReference(10 * group + Number(digit[0]));
  }

  private group(): Node | undefined {
    const { scanner, flags } = this;
    const form = scanner.take(scanner.isLenient ? /\?(<?[=!]|[:>]|P?<)?/y : /\?(<?[=!]|[:><])?/y);
    if (form === null) return { kind: "capture", group: ++this.groupCount, body: this.body(flags) };
    const mark: string | undefined = form[1];
    if (mark === undefined) return this.flagGroup();
    if (mark === ":") return { kind: "sequence", items: [this.body(flags)] };
    if (mark === ">") return { kind: "atomic", body: this.body(flags) };
    if (mark.endsWith("<")) {
      this.groupNames.set(this.newGroupName(), ++this.groupCount);
      return { kind: "capture", group: this.groupCount, body: this.body(flags) };
    }
    const kind = mark.startsWith("<") ? "behind" : "ahead";
    const body = this.body(flags);
    if (kind === "behind" && lengthsOf(body)[1] > LARGEST_COUNT) {
      throw errors.ER_REGEXP_LOOK_BEHIND_LIMIT();
    }
    return { kind, isNegative: mark.endsWith("!"), body };
  }

  private newGroupName(): string {
    const { scanner } = this;
    const name = scanner.take(/[a-z][a-z\d]*/iy)?.[0];
    scanner.advance();
    if (name === undefined) throw scanner.syntaxError();
    if (scanner.at(">") && !this.groupNames.has(name)) return name;
    throw errors.ER_REGEXP_INVALID_CAPTURE_GROUP_NAME();
  }

  /** `(?i-s:…)`, or `(?i-s)`, which holds to the end of the group around it. */
  private flagGroup(): Node | undefined {
    const { scanner, flags: outer } = this;
    const written = scanner.take(/[-dimsuwx]+/y)?.[0];
    scanner.advance();
    if (written === undefined) {
      throw scanner.at("(") || scanner.at("{")
        ? errors.ER_REGEXP_UNIMPLEMENTED()
        : scanner.syntaxError();
    }
    const [added, ...removed] = written.split("-");
    if (added.includes("w")) throw ER_NOT_SUPPORTED_YET({ feature: "REGEXP (?w)" });
    const flags = new Set(outer + added).difference(new Set(removed.join("")));
    this.setFlags([...flags].join(""));
    if (scanner.at(":")) return { kind: "sequence", items: [this.body(outer)] };
    if (!scanner.accept(")")) throw errors.ER_REGEXP_INVALID_FLAG();
    return undefined;
  }

  /** From the last character of a group's opening to past its end, where `outerFlags` hold again. */
  private body(outerFlags: string): Node {
    if (++this.depth > DEEPEST_NESTING) throw errors.ER_REGEXP_PATTERN_TOO_BIG();
    this.scanner.advance();
    const body = this.choice();
    this.setFlags(outerFlags);
    if (!this.scanner.accept(")")) throw errors.ER_REGEXP_MISMATCHED_PAREN();
    this.depth--;
    return body;
  }
}
