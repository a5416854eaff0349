/** How a broken key or foreign key is put into words. */
import { ER_DUP_ENTRY } from "../errors/changes.ts";
import type { SqlError } from "../errors/sql_error.ts";
import { quoteIdentifier } from "../sql/mod.ts";
import { quoteQualified } from "../sql/printer/quoting.ts";
import type { ValueContext } from "../values/context.ts";
import { formatter } from "../values/conversion/mod.ts";
import { unpackMembers } from "../values/encoding/member_list.ts";
import { quoteJsonString } from "../values/json/mod.ts";
import { fromUtc } from "../values/temporal/mod.ts";
import { sliceCharacters } from "../values/text/mod.ts";
import { type Exact, isByteString, isNumeric, type SqlType, type Value } from "../values/types.ts";
import type { ForeignKeyDefinition } from "./definitions.ts";
import type { QualifiedName } from "./file_names.ts";
import type { Index } from "./table_shape.ts";

const MAX_ENTRY_LENGTH = 64;

function escapeByte(byte: string): string {
  return `\\x${byte.charCodeAt(0).toString(16).toUpperCase().padStart(2, "0")}`;
}

function showMembers(list: string, type: SqlType): string {
  const members = unpackMembers(list, type).sort((left, right) => left < right ? -1 : 1);
  const texts = members.map((member) => formatter(type)(member as never));
  return `[${(isNumeric(type) ? texts : texts.map(quoteJsonString)).join(", ")}]`;
}

/** The row is as stored. */
export function duplicateEntry(
  table: string,
  index: Index,
  row: readonly Value[],
  context: ValueContext,
): SqlError {
  const texts = index.parts.map(({ type, prefixLength }, part) => {
    let value = row[index.columns[part]];
    if (part === index.arrayPart) return showMembers(value as string, type);
    if (type.name === "timestamp") value = fromUtc(value as Exact, type.scale, context.timeZone);
    const text = sliceCharacters(
      formatter(type)(value as never),
      0,
      prefixLength || MAX_ENTRY_LENGTH,
    );
    return isByteString(type) || type.kind === "bit" ? text.replace(/[^ -~]/g, escapeByte) : text;
  });
  const entry = sliceCharacters(texts.join("-"), 0, MAX_ENTRY_LENGTH);
  return ER_DUP_ENTRY({ entry, key: `${table}.${index.name}` });
}

export function nameForeignKey(child: QualifiedName, { name }: ForeignKeyDefinition): string {
  return `${quoteQualified(child.database, child.name)}, CONSTRAINT ${quoteIdentifier(name)}`;
}

/** As errors 1451 and 1452 quote it. */
export function describeForeignKey(child: QualifiedName, foreignKey: ForeignKeyDefinition): string {
  const list = (names: readonly string[]): string => names.map(quoteIdentifier).join(", ");
  const { columns, parentDatabase, parentTable, parentColumns } = foreignKey;
  const actions = [["DELETE", foreignKey.onDelete], ["UPDATE", foreignKey.onUpdate]]
    .filter(([, action]) => action !== "NO ACTION")
    .map(([event, action]) => ` ON ${event} ${action}`);
  return `${nameForeignKey(child, foreignKey)} ` +
    `FOREIGN KEY (${list(columns)}) REFERENCES ${quoteQualified(parentDatabase, parentTable)} ` +
    `(${list(parentColumns)})${actions.join("")}`;
}
