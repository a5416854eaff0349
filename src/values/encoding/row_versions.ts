/**
 * The layouts that one table's rows may have. An ALTER TABLE that leaves the rows as they are adds
 * a version, and a row keeps the one that wrote it. Part of the file format.
 *
 * @module
 */
import { toExact } from "../exact.ts";
import type { SqlType, Value } from "../types.ts";
import { type Field, RowLayout, type StoredColumn, storedColumnOf } from "./row_layout.ts";

/** A row notes its version in one byte. */
export const LAST_ROW_VERSION = 255;

/**
 * Where a column's value is for the rows of an earlier version: at a position among that version's
 * columns or, if it has been added since, in this text or NULL.
 */
export type ValueSource = number | string | null;

export interface RowVersion {
  readonly columns: readonly StoredColumn[];
  /** For each column that the table has now. */
  readonly sources: readonly ValueSource[];
}

export function constantSource(value: Value): ValueSource {
  return value === null ? null : String(value);
}

export function constantOf({ form }: Field, text: string): Value {
  if (form === "integer") return toExact(BigInt(text));
  return form === "float" ? Number(text) : text;
}

export class RowVersions {
  /** By version. */
  readonly layouts: readonly RowLayout[];
  readonly current: RowLayout;

  constructor(readonly earlier: readonly RowVersion[], types: readonly SqlType[]) {
    const layouts: RowLayout[] = [];
    for (const { columns } of earlier) {
      layouts.push(new RowLayout(columns, layouts.length, layouts[0]));
    }
    this.current = new RowLayout(types.map(storedColumnOf), layouts.length, layouts[0]);
    this.layouts = [...layouts, this.current];
  }

  get areSeveral(): boolean {
    return this.earlier.length > 0;
  }

  /** Reads no further than the head of a row of version 0. */
  versionOf(view: DataView, at: number, length: number): number {
    return this.layouts[0].explains(view, at, length) ? 0 : view.getUint8(at);
  }
}
