/** What PROCEDURE ANALYSE() finds out about one column, and the smallest type that would hold it. */
import { quoteString } from "../../sql/mod.ts";
import { type Formatter, formatter } from "../../values/conversion/mod.ts";
import { integerRange } from "../../values/exact.ts";
import { type Comparator, comparatorOf, folderOf } from "../../values/ordering.ts";
import { characterLength, getCharset } from "../../values/text/mod.ts";
import {
  type Exact,
  isByteString,
  isInteger,
  isNumeric,
  makeType,
  type Present,
  type SqlType,
  type Value,
} from "../../values/types.ts";

/** An ENUM is proposed for up to so many distinct values, of so many bytes in all. */
export interface EnumLimits {
  readonly members: number;
  readonly bytes: number;
}

const INTEGER_NAMES = ["tinyint", "smallint", "mediumint", "int", "bigint"] as const;
const INTEGER_TEXT = /^(0|-?[1-9]\d{0,19})$/;
const LONGEST_CHAR = 255;

export class ColumnProfile {
  private count = 0;
  private nulls = 0;
  private empties = 0;
  private lowest: Present | undefined;
  private highest: Present | undefined;
  private shortest = Infinity;
  private longest = 0;
  /** Of the numbers, or of the lengths of anything else. */
  private sum = 0;
  private squares = 0;
  private wholeDigits = 0;
  private fitsFloat = true;
  /** The range of the values, while each is written just as an integer would be. */
  private integers: [lowest: Exact, highest: Exact] | undefined = [Infinity, -Infinity];
  /** By their folded form. Absent once there are too many. */
  private distinct: Map<Present, Present> | undefined = new Map();
  private distinctBytes = 0;
  private readonly isNumber: boolean;
  private readonly format: Formatter;
  private readonly compare: Comparator;
  private readonly fold: ((text: string) => string) | undefined;

  constructor(private readonly type: SqlType, private readonly limits: EnumLimits) {
    this.isNumber = isNumeric(type);
    this.format = type.kind === "bit" ? String : formatter(type);
    this.compare = comparatorOf(type);
    this.fold = folderOf(type);
  }

  add(value: Value): void {
    if (value === null) {
      this.nulls++;
      return;
    }
    const text = this.format(value as never);
    const length = characterLength(text);
    const measure = this.isNumber ? Number(text) : length;
    this.count++;
    if (measure === 0) this.empties++;
    this.sum += measure;
    this.squares += measure * measure;
    this.shortest = Math.min(this.shortest, length);
    this.longest = Math.max(this.longest, length);
    if (this.lowest === undefined || this.compare(value as never, this.lowest as never) < 0) {
      this.lowest = value;
    }
    if (this.highest === undefined || this.compare(value as never, this.highest as never) > 0) {
      this.highest = value;
    }
    if (this.isNumber) {
      this.wholeDigits = Math.max(this.wholeDigits, text.replace(/^-?0*|\..*/g, "").length);
      this.fitsFloat &&= Math.fround(measure) === measure;
    }
    this.noteInteger(isInteger(this.type) ? String(value) : text);
    const key = this.fold?.(value as string) ?? value;
    if (this.distinct === undefined || this.distinct.has(key)) return;
    this.distinct.set(key, value);
    this.distinctBytes += text.length;
    if (this.distinct.size > this.limits.members || this.distinctBytes > this.limits.bytes) {
      this.distinct = undefined;
    }
  }

  private noteInteger(text: string): void {
    const { integers } = this;
    if (integers === undefined || !INTEGER_TEXT.test(text)) return this.integers = undefined;
    const value = BigInt(text);
    if (value < integers[0]) integers[0] = value;
    if (value > integers[1]) integers[1] = value;
  }

  private smallestInteger(): string | undefined {
    if (this.integers === undefined) return undefined;
    const [lowest, highest] = this.integers;
    const unsigned = lowest >= 0;
    const name = INTEGER_NAMES.find((name) => {
      const [minimum, maximum] = integerRange(makeType(name, { unsigned }));
      return lowest >= minimum && highest <= maximum;
    });
    return name && `${name.toUpperCase()}(${this.longest})${unsigned ? " UNSIGNED" : ""}`;
  }

  /** The values of the report, from Min_value on. */
  report(): Value[] {
    const { count, nulls, empties } = this;
    const constraint = nulls === 0 ? " NOT NULL" : "";
    if (count === 0) return [null, null, 0, 0, 0, nulls, "0.0", "0.0", `CHAR(0)${constraint}`];
    const mean = this.sum / count;
    const deviation = Math.sqrt(Math.max(this.squares / count - mean * mean, 0));
    const print = (figure: number): string =>
      this.type.kind === "double"
        ? String(figure)
        : figure.toFixed(this.isNumber ? this.type.scale + 4 : 4);
    return [
      this.textOf(this.lowest!),
      this.textOf(this.highest!),
      this.shortest,
      this.longest,
      empties,
      nulls,
      print(mean),
      this.isNumber ? print(deviation) : null,
      this.smallestType() + constraint,
    ];
  }

  private textOf(value: Present): string {
    const text = this.format(value as never);
    return isByteString(this.type) ? getCharset("latin1").decode(text) : text;
  }

  private smallestType(): string {
    const { type } = this;
    if (this.distinct !== undefined) {
      const members = [...this.distinct.values()].sort(
        this.compare as (left: Present, right: Present) => number,
      );
      return `ENUM(${members.map((member) => quoteString(this.textOf(member))).join(",")})`;
    }
    const integer = this.smallestInteger();
    if (integer !== undefined) return integer;
    if (type.kind === "decimal") {
      return `DECIMAL(${Math.max(this.wholeDigits + type.scale, 1)}, ${type.scale})`;
    }
    if (type.kind === "double") return this.fitsFloat ? "FLOAT" : "DOUBLE";
    if (type.kind === "string" || type.kind === "enum" || type.kind === "set") {
      return this.smallestString();
    }
    return type.name.toUpperCase() + (type.scale > 0 ? `(${type.scale})` : "");
  }

  private smallestString(): string {
    const { longest } = this;
    const isBytes = isByteString(this.type);
    if (longest <= LONGEST_CHAR) {
      // A VARCHAR spends a byte on each length.
      const prefix = longest * this.count <= this.sum + this.count ? "" : "VAR";
      return `${prefix}${isBytes ? "BINARY" : "CHAR"}(${longest})`;
    }
    const size = longest < 1 << 16 ? "" : longest < 1 << 24 ? "MEDIUM" : "LONG";
    return size + (isBytes ? "BLOB" : "TEXT");
  }
}
