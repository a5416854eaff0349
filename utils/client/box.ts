/** Rows in a box of `+`, `-` and `|`. */
import type { ResultSet, Row } from "../../src/client/client.ts";
import type { Output } from "./output.ts";
import type { Column } from "../../src/client/reply.ts";

/** Rows are held to learn the widths. Past this many characters, they are printed in parts. */
const HELD_CHARACTERS = 4 << 20;
const OVERHEAD_PER_CELL = 16;
/** One long value would otherwise pad every row to its length. */
const WIDEST_COLUMN = 1024;
const PLAIN = /^[ -~]*$/;
const WITHOUT_WIDTH = /[\p{Mn}\p{Me}\p{Cf}]/u;
const DOUBLE_WIDTH =
  /[\p{Emoji_Presentation}\u1100-\u115f\u2e80-\u303e\u3041-\ua4cf\uac00-\ud7a3\uf900-\ufaff\ufe30-\ufe6f\uff01-\uff60\uffe0-\uffe6\u{20000}-\u{3fffd}]/u;

export function displayWidth(text: string): number {
  if (PLAIN.test(text)) return text.length;
  let width = 0;
  for (const character of text) {
    if (!WITHOUT_WIDTH.test(character)) width += DOUBLE_WIDTH.test(character) ? 2 : 1;
  }
  return width;
}

export class Box {
  private readonly widths: number[];
  private held: string[][] = [];
  private heldCharacters = 0;
  /** The border that was last printed. */
  private border = "";

  constructor(
    private readonly output: Output,
    private readonly columns: readonly Column[],
    private readonly hasHeading = true,
  ) {
    this.widths = columns.map(({ name }) => hasHeading ? displayWidth(name) : 0);
  }

  add(row: Row): void {
    const cells = row.map((value) => value?.replaceAll("\0", " ") ?? "NULL");
    for (const [index, cell] of cells.entries()) {
      this.widths[index] = Math.max(
        this.widths[index],
        Math.min(displayWidth(cell), WIDEST_COLUMN),
      );
      this.heldCharacters += cell.length + OVERHEAD_PER_CELL;
    }
    this.held.push(cells);
    if (this.heldCharacters > HELD_CHARACTERS) this.printHeld();
  }

  end(): void {
    this.printHeld();
    this.output.line(this.border);
  }

  private printHeld(): void {
    const { output, columns } = this;
    const border = `+${this.widths.map((width) => "-".repeat(width + 2)).join("+")}+`;
    if (this.border === "" && this.hasHeading) {
      output.line(border);
      this.printCells(columns.map(({ name }) => name), false);
    }
    if (border !== this.border) output.line(this.border = border);
    for (const cells of this.held) this.printCells(cells, true);
    this.held = [];
    this.heldCharacters = 0;
  }

  private printCells(cells: readonly string[], alignsNumbers: boolean): void {
    const padded = cells.map((cell, index) => {
      const padding = " ".repeat(Math.max(0, this.widths[index] - displayWidth(cell)));
      return alignsNumbers && this.columns[index].kind === "number"
        ? padding + cell
        : cell + padding;
    });
    this.output.line(`| ${padded.join(" | ")} |`);
  }
}

export function printBox(output: Output, { columns, rows }: ResultSet): void {
  const box = new Box(output, columns);
  for (const row of rows) box.add(row);
  box.end();
}

export function textColumns(names: readonly string[]): Column[] {
  return names.map((name) => ({ name, kind: "text" }));
}
