/**
 * Takes from the start of a server's file the rows that LOAD DATA cannot misread.
 *
 * LOAD DATA is faster than reading the file ourselves, but it takes `05.03.24` for a
 * day in 2005. So it gets rows for as long as they are spelled as a server spells them, which in a
 * dump is all of them. We read the rest.
 *
 * @module
 */
import { countLines, prepend } from "../client/reading/pieces.ts";
import { type Dialect, mayHoldEscapes } from "./dialect.ts";
import type { TargetColumn } from "./table.ts";

/** No spreadsheet has a longer row. From one on, the file goes unchecked. */
const LONGEST_CHECKED_ROW = 1 << 20;
/** MySQL reads these as year, month and day, with any separator. */
const SHORT_DATE = String.raw`\d\d?\D\d\d?\D\d`;

export interface PlainSettings {
  readonly dialect: Dialect;
  /** As LOAD DATA is told it. */
  readonly lineEnd: string;
  readonly columns: readonly TargetColumn[];
  readonly linesToSkip: number;
  /** With `--ignore`, it is for the server to adjust bad values and short rows. */
  readonly isLenient: boolean;
}

export class PlainRows {
  /** The line on which the rest begins, and how many of its lines are still to be skipped. */
  line = 1;
  linesToSkip: number;
  private unsent = "";
  private readonly patterns: ReturnType<typeof patternsOf>;
  private readonly hasBinary: boolean;

  constructor(
    private readonly texts: AsyncGenerator<string>,
    private readonly settings: PlainSettings,
  ) {
    this.patterns = patternsOf(settings);
    this.linesToSkip = settings.linesToSkip;
    this.hasBinary = settings.columns.some(({ isBinary }) => isBinary);
  }

  async *take(): AsyncGenerator<string> {
    const { skipped, plain, any } = this.patterns;
    for (let next; !(next = await this.texts.next()).done;) {
      this.unsent += next.value;
      this.linesToSkip -= this.cut(skipped, this.linesToSkip).count;
      if (this.linesToSkip > 0) continue;
      if (this.isDoubtful(this.unsent)) return;
      yield this.cut(plain, Infinity).text;
      any.lastIndex = 0;
      if (any.test(this.unsent)) return;
      if (this.unsent.length > LONGEST_CHECKED_ROW) return yield* this.rest();
    }
  }

  rest(): AsyncGenerator<string> {
    const { unsent } = this;
    this.unsent = "";
    return prepend(unsent, this.texts);
  }

  private isDoubtful(text: string): boolean {
    const { dialect, isLenient } = this.settings;
    if (dialect.guess === "escapes" && !mayHoldEscapes(text)) return true;
    return !this.hasBinary && !isLenient && !text.isWellFormed();
  }

  private cut(pattern: RegExp, limit: number): { text: string; count: number } {
    let [end, count] = [0, 0];
    for (pattern.lastIndex = 0; count < limit && pattern.test(this.unsent); count++) {
      end = pattern.lastIndex;
    }
    const text = this.unsent.slice(0, end);
    this.unsent = this.unsent.slice(end);
    this.line += this.settings.lineEnd.endsWith("\n") ? countLines(text) : count;
    return { text, count };
  }
}

/** For a line that is skipped, a plain row, and any row that is complete. */
function patternsOf(settings: PlainSettings): Record<"skipped" | "plain" | "any", RegExp> {
  const { dialect, columns, isLenient } = settings;
  const [delimiter, quote, escape] = [dialect.delimiter, dialect.quote, dialect.escape].map(
    literal,
  );
  // The reader's end of a line, which may be the last character of LOAD DATA's.
  const anyEnd = literal(dialect.lineEnd);
  const dropsReturn = !dialect.keepsReturn && dialect.lineEnd === "\n";
  const plainEnd = (dropsReturn ? "(?<!\r)" : "") + literal(settings.lineEnd);
  const bare = textUntil([dialect.delimiter, settings.lineEnd, dialect.lineEnd], dialect.escape);
  const text = quote === ""
    ? bare
    : `(?:(?:${quote}${textUntil([dialect.quote], dialect.escape)}${quote})+|(?!${quote})${bare})`;
  const cellEnd = `(?:${quote})?(?:${delimiter}|${literal(settings.lineEnd)})`;

  const cellOf = (column: TargetColumn): string => {
    const unless = (start: string): string => `(?!(?:${quote})?${start})${text}`;
    if (isLenient) return column.kind === "date" ? unless(SHORT_DATE) : text;
    const value = spellingOf(column);
    if (value === undefined) return column.type === "json" ? unless(cellEnd) : text;
    // No two choices may match the same text, or a row that fails would be tried in every way.
    const values = quote === "" ? value : `${value}|${quote}(?:${value})${quote}`;
    if (column.members !== undefined) return `(?:${values}|${unless(`\\d+${cellEnd}`)})`;
    return `(?:${[values, escape && `${escape}N`, quote && "NULL"].filter(Boolean).join("|")})`;
  };
  const cells = columns.map(cellOf);
  const row = isLenient
    ? cells.reduceRight(
      (rest, cell) => `${cell}(?:${delimiter}${rest})?`,
      `${text}(?:${delimiter}${text})*`,
    )
    : cells.join(delimiter);
  const notBlank = columns.length > 1 ? `(?! *\r?${anyEnd})` : "";
  const line = textUntil([dialect.lineEnd], dialect.escape) + anyEnd;
  return {
    skipped: new RegExp(line, "y"),
    plain: new RegExp(notBlank + row + plainEnd, "y"),
    any: new RegExp(quote === "" ? line : `${text}(?:${delimiter}${text})*\r?${anyEnd}`, "y"),
  };
}

/** Undefined where any text will do. */
function spellingOf({ kind, isBinary, fractionDigits, members }: TargetColumn): string | undefined {
  const fraction = fractionDigits === 0 ? "" : `(?:\\.\\d{1,${fractionDigits}})?`;
  if (isBinary) return undefined;
  if (kind === "integer") return String.raw`-?\d+`;
  if (kind === "fraction") return String.raw`-?\d+(?:\.\d+)?(?:e[-+]?\d+)?`;
  if (kind === "date") return String.raw`\d{4}-\d\d-\d\d(?: \d\d:\d\d:\d\d${fraction})?`;
  if (kind === "time") return String.raw`-?\d+:\d\d:\d\d${fraction}`;
  return members?.filter((member) => /^\d+$/.test(member)).join("|") || undefined;
}

/** Any text up to the first of `ends` that is not escaped. It can match in one way only. */
function textUntil(ends: readonly string[], escape: string): string {
  const starts = ends.map((end) => literal(end[0])).join("");
  const ordinary = `[^${starts}${literal(escape)}]*`;
  const special = [
    ...escape === "" ? [] : [`${literal(escape)}[^]`],
    ...ends.some(({ length }) => length > 1)
      ? [`(?!${ends.map(literal).join("|")})[${starts}]`]
      : [],
  ];
  return special.length === 0 ? ordinary : `${ordinary}(?:(?:${special.join("|")})${ordinary})*`;
}

function literal(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|-]/g, "\\$&");
}
