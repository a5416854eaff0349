/** Prints the parts of an expression that hold no other expression. */
import type { DataType } from "../tree/data_type.ts";
import type { ColumnReference, Literal, SystemVariable } from "../tree/expression.ts";
import { quoteIdentifier, quoteQualified, quoteString, quoteUnlessPlain } from "./quoting.ts";

export function printLiteral(literal: Literal): string {
  const { type, text, introducer } = literal;
  const prefix = introducer === undefined ? "" : `_${introducer}`;
  switch (type) {
    case "null":
      return "NULL";
    case "boolean":
      return text === "1" ? "true" : "false";
    case "integer":
    case "decimal":
    case "double":
      return text;
    case "string":
      return prefix + quoteString(text);
    case "hex":
      return `${prefix} ${text === "" ? "X''" : `0x${digitsOfBytes(text, 16)}`}`.trimStart();
    case "bit":
      return `${prefix} b'${digitsOfBytes(text, 2)}'`.trimStart();
    case "date":
    case "time":
    case "timestamp":
      return type.toUpperCase() + quoteString(text);
  }
}

function digitsOfBytes(bytes: string, radix: 2 | 16): string {
  const width = radix === 2 ? 8 : 2;
  return Array.from(
    bytes,
    (byte: string) => byte.charCodeAt(0).toString(radix).padStart(width, "0"),
  )
    .join("");
}

export function printColumn(column: ColumnReference): string {
  return quoteQualified(column.database, column.table, column.name);
}

export function printSystemVariable({ scope, name }: SystemVariable): string {
  const prefix = scope === undefined ? "@@" : `@@${scope}.`;
  return prefix + (/^\w+$/.test(name) ? name : quoteIdentifier(name));
}

export function printCharsetName(name: string): string {
  return name === "binary" ? name : quoteUnlessPlain(name);
}

export function printDataType(type: DataType): string {
  let text: string = type.name;
  if (type.members !== undefined) text += `(${type.members.map(quoteString).join(",")})`;
  if (type.length !== undefined) {
    text += type.scale === undefined ? `(${type.length})` : `(${type.length},${type.scale})`;
  }
  if (type.unsigned) text += " unsigned";
  if (type.zerofill) text += " zerofill";
  if (type.charset !== undefined) text += ` charset ${printCharsetName(type.charset)}`;
  if (type.binary) text += " binary";
  if (type.collation !== undefined) text += ` collate ${printCharsetName(type.collation)}`;
  return text;
}

export function printCastTarget(type: DataType): string {
  if (type.name !== "bigint") return printDataType(type);
  return type.unsigned ? "unsigned" : "signed";
}

/** JSON_VALUE spells a type in its own way. */
export function printReturnedType(type: DataType): string {
  return printCastTarget(type).replace(",", ", ").replace(" charset ", " character set ");
}
