/**
 * The values of an INSERT's rows, one after another. A dump's statement has a hundred thousand, and
 * as objects they would live just long enough to be costly to collect. So a plain value is only a
 * number, or its place in the statement's text, in a buffer.
 *
 * @module
 */
import { ByteBuffer } from "../base/byte_buffer.ts";

/** A cell is a byte for its kind and eight for its content. A number's kind is its scale. */
const CELL_SIZE = 9;
const Kind = { SLICE: 0xfc, TEXT: 0xfd, EXPRESSION: 0xfe, NULL: 0xff } as const;

/** `Expression` is a parameter only because the syntax tree imports this file. */
export class PackedCells<Expression> {
  /** The cells that are no plain value. The other fields are hidden from what walks a syntax tree. */
  readonly expressions: Expression[] = [];
  readonly expressionPositions: number[] = [];
  readonly #texts: string[] = [];
  readonly #cells = new ByteBuffer();
  readonly #sql: string;
  #mayAssign: boolean | undefined;

  constructor(sql: string) {
    this.#sql = sql;
  }

  get length(): number {
    return this.#cells.length / CELL_SIZE;
  }

  addNull(): void {
    this.add(Kind.NULL);
  }

  /** Stands for `digits` divided by ten to the power of `scale`. */
  addNumber(digits: number, scale: number): void {
    const at = this.add(scale);
    this.#cells.view.setFloat64(at, digits, true);
  }

  /** A string that stands in the statement as it is. */
  addSlice(start: number, end: number): void {
    const at = this.add(Kind.SLICE);
    this.#cells.view.setInt32(at, start, true);
    this.#cells.view.setInt32(at + 4, end, true);
  }

  addText(text: string): void {
    const at = this.add(Kind.TEXT);
    this.#cells.view.setInt32(at, this.#texts.push(text) - 1, true);
  }

  addExpression(expression: Expression): void {
    this.expressionPositions.push(this.length);
    const at = this.add(Kind.EXPRESSION);
    this.#cells.view.setInt32(at, this.expressions.push(expression) - 1, true);
  }

  truncate(length: number): void {
    this.#cells.length = length * CELL_SIZE;
    while ((this.expressionPositions.at(-1) ?? -1) >= length) {
      this.expressionPositions.pop();
      this.expressions.pop();
    }
  }

  at(position: number): Expression | number | string | null {
    const { bytes, view } = this.#cells;
    const kind = bytes[position * CELL_SIZE];
    const at = position * CELL_SIZE + 1;
    if (kind < Kind.SLICE) {
      const digits = view.getFloat64(at, true);
      // V8 keeps a small integer unboxed only if it is computed as one.
      return (digits | 0) === digits ? digits | 0 : digits;
    }
    if (kind === Kind.SLICE) {
      return this.#sql.slice(view.getInt32(at, true), view.getInt32(at + 4, true));
    }
    if (kind === Kind.TEXT) return this.#texts[view.getInt32(at, true)];
    return kind === Kind.NULL ? null : this.expressions[view.getInt32(at, true)];
  }

  /** Of a cell that is an expression: its place in `expressions`. */
  expressionIndexAt(position: number): number {
    return this.#cells.view.getInt32(position * CELL_SIZE + 1, true);
  }

  /** Whether a cell may assign to a user variable, which is quicker to tell from the text. */
  get mayAssign(): boolean {
    return this.#mayAssign ??= this.#sql.includes(":=");
  }

  /** Of a cell that is a number. */
  scaleAt(position: number): number {
    return this.#cells.bytes[position * CELL_SIZE];
  }

  /** Returns where the content goes. */
  private add(kind: number): number {
    const cells = this.#cells;
    cells.reserve(CELL_SIZE);
    cells.bytes[cells.length] = kind;
    cells.length += CELL_SIZE;
    return cells.length - CELL_SIZE + 1;
  }
}
