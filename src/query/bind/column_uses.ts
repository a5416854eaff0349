/**
 * Which columns a statement reads and writes, for accounts whose privileges are on single columns.
 *
 * A column that a merged view or derived table only passes on counts as read when somebody reads it
 * there. So reads are counted, and can be taken back.
 *
 * @module
 */
import type { Privilege } from "../../access/mod.ts";

export class ColumnUse {
  /** Whether a `*`, or an INSERT without names, meant it. A refusal then does not name it. */
  isImplied = false;
  private reads = 0;
  private writes: Privilege[] | undefined;

  /** `beneath` is the column that this one shows unchanged. */
  constructor(readonly name: string, private readonly beneath?: ColumnUse) {}

  read(): void {
    if (this.reads++ === 0) this.beneath?.read();
  }

  unread(): void {
    if (--this.reads === 0) this.beneath?.unread();
  }

  write(privilege: "INSERT" | "UPDATE"): void {
    (this.writes ??= []).push(privilege);
    this.beneath?.write(privilege);
  }

  needs(privilege: Privilege): boolean {
    return privilege === "SELECT" ? this.reads > 0 : this.writes?.includes(privilege) ?? false;
  }
}
