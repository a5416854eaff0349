/** The invisible primary key that a table may be given. As in MySQL, it is known by its looks. */
import { UNSIGNED_BIGINT } from "../values/types.ts";
import type { ColumnDefinition, IndexDefinition } from "./definitions.ts";

export const GENERATED_KEY_COLUMN: ColumnDefinition = {
  name: "my_row_id",
  type: UNSIGNED_BIGINT,
  autoIncrement: true,
  hidden: "invisible",
};

/** Whether it is visible does not count here. */
export function isLikeGeneratedKey({ name, type, autoIncrement }: ColumnDefinition): boolean {
  return name.toLowerCase() === GENERATED_KEY_COLUMN.name && type.name === "bigint" &&
    type.unsigned && autoIncrement === true;
}

export interface KeyedColumns {
  readonly columns: readonly ColumnDefinition[];
  readonly indexes?: readonly IndexDefinition[];
}

/** If so, that key is the first index, and its column the first column. */
export function hasGeneratedKey({ columns: [first], indexes: [key] = [] }: KeyedColumns): boolean {
  return key?.kind === "primary" && key.parts.length === 1 && key.parts[0].column === 0 &&
    first.hidden === "invisible" && isLikeGeneratedKey(first);
}
