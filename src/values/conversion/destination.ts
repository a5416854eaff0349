/** The column or variable that a value is stored in, and what is said when the value does not fit. */
import {
  ER_DATA_TOO_LONG,
  ER_TRUNCATED_WRONG_VALUE_FOR_FIELD,
  ER_WARN_DATA_OUT_OF_RANGE,
  ER_WRONG_TEMPORAL_VALUE_FOR_FIELD,
  WARN_DATA_TRUNCATED,
} from "../../errors/values.ts";
import type { ValueContext } from "../context.ts";
import type { SqlType } from "../types.ts";
import { excerpt } from "./converter.ts";

/** Every complaint but `noteTrimmed` throws in a strict statement. */
export class Destination {
  constructor(readonly type: SqlType, readonly name: string) {}

  private place(context: ValueContext): { column: string; row: number } {
    return { column: this.name, row: context.rowNumber };
  }

  outOfRange(context: ValueContext): void {
    context.warn(ER_WARN_DATA_OUT_OF_RANGE(this.place(context)));
  }

  truncated(context: ValueContext): void {
    context.warn(WARN_DATA_TRUNCATED(this.place(context)));
  }

  /** Reports the loss of something that does not matter: end spaces, or further decimals. */
  noteTrimmed(context: ValueContext): void {
    context.note(WARN_DATA_TRUNCATED(this.place(context)));
  }

  tooLong(context: ValueContext): void {
    if (context.strict) throw ER_DATA_TOO_LONG(this.place(context));
    if (this.type.kind === "bit") this.outOfRange(context);
    else this.truncated(context);
  }

  incorrect(type: string, text: string, context: ValueContext): void {
    const details = { type, value: excerpt(text), ...this.place(context) };
    context.warn(ER_TRUNCATED_WRONG_VALUE_FOR_FIELD(details));
  }

  /** A strict statement has one error for all bad dates and times; a warning tells which fault. */
  incorrectTemporal(fault: "truncated" | "outOfRange", text: string, context: ValueContext): void {
    if (!context.strict) return this[fault](context);
    const details = { type: this.type.kind, value: excerpt(text), ...this.place(context) };
    throw ER_WRONG_TEMPORAL_VALUE_FOR_FIELD(details);
  }
}
