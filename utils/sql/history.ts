/** What was typed, one statement to an entry, kept in a file that only its owner can read. */
import type { SplitterState } from "../../src/sql/script_splitter.ts";
import { homeFile } from "../client/options.ts";

export const HISTORY_LENGTH = 1000;

const PRIVATE_FILE = 0o600;
const MAY_HOLD_SECRET = /IDENTIFIED|PASSWORD/i;
const QUOTED_OR_COMMENT = /('(?:\\.|[^'\\])*(?:'|$)|"(?:\\.|[^"\\])*(?:"|$)|`[^`]*`)|(?:#|--\s).*/g;

export class History {
  /** The newest first. */
  readonly entries: string[];
  private readonly path = Deno.env.get("VAQUITA_HISTFILE") ?? homeFile(".vaquita_history");
  private current = "";

  constructor() {
    const saved = this.read();
    this.entries = saved.slice(-HISTORY_LENGTH).reverse();
    if (saved.length > 2 * HISTORY_LENGTH) this.write(saved.slice(-HISTORY_LENGTH), false);
  }

  /** Joins the lines so that they mean the same on one. `state` is what the last line ended in. */
  addLine(line: string, state: SplitterState): void {
    if (state === "'" || state === '"') this.current += `\\n${line}`;
    else {
      const earlier = this.current.replace(QUOTED_OR_COMMENT, "$1").trimEnd();
      this.current = `${earlier} ${line.trimStart()}`;
    }
  }

  /** What comes back from the editor takes the place of what was typed. */
  replaceEntry(text: string): void {
    this.current = "";
    for (const line of text.trim().split("\n")) this.addLine(line, "statement");
  }

  endEntry(): void {
    const entry = this.current.trim();
    this.current = "";
    if (entry === "" || entry === this.entries[0]) return;
    this.entries.unshift(entry);
    this.entries.splice(HISTORY_LENGTH);
    if (!MAY_HOLD_SECRET.test(entry)) this.write([entry], true);
  }

  private read(): string[] {
    try {
      return this.path ? Deno.readTextFileSync(this.path).split("\n").filter(Boolean) : [];
    } catch {
      return [];
    }
  }

  private write(entries: readonly string[], append: boolean): void {
    try {
      if (this.path) {
        Deno.writeTextFileSync(this.path, `${entries.join("\n")}\n`, {
          append,
          mode: PRIVATE_FILE,
        });
      }
    } catch {
      // A home that cannot be written to only means that nothing is remembered.
    }
  }
}
