/** The three ways to print a result set. */
import { Box, displayWidth } from "../client/box.ts";
import { appendEscaped, appendHex, BACKSLASH, escapesOf } from "../client/escaping.ts";
import type { Fields } from "../../src/client/fields.ts";
import type { Output } from "../client/output.ts";
import type { Column } from "../../src/client/reply.ts";
import type { ShellOptions } from "./options.ts";

export interface Printer {
  row(fields: Fields): void;
  end?(): void;
}

const [TAB, NEWLINE] = new TextEncoder().encode("\t\n");
const BATCH_ESCAPES = escapesOf(["\x000", "\tt", "\nn", "\\\\"]);
const STARS = "*".repeat(27);

export function createPrinter(
  output: Output,
  columns: readonly Column[],
  options: ShellOptions,
  isVertical: boolean,
): Printer {
  const inHex = columns.map(({ kind }) =>
    options["binary-as-hex"] && kind !== "text" && kind !== "number"
  );
  if (isVertical || options.vertical) return verticalPrinter(output, columns, inHex, options);
  if (!options.table) return tabPrinter(output, columns, inHex, options);
  const box = new Box(output, columns, options["column-names"]);
  return { row: (fields) => box.add(readRow(fields, inHex)), end: () => box.end() };
}

function readRow(fields: Fields, inHex: readonly boolean[]): (string | null)[] {
  return inHex.map((isHex) => {
    if (!fields.next()) return null;
    return isHex
      ? `0x${fields.bytes.subarray(fields.start, fields.end).toHex().toUpperCase()}`
      : fields.text();
  });
}

function verticalPrinter(
  output: Output,
  columns: readonly Column[],
  inHex: readonly boolean[],
  options: ShellOptions,
): Printer {
  const width = Math.max(...columns.map(({ name }) => displayWidth(name)));
  const labels = columns.map(({ name }) =>
    options["column-names"] ? `${" ".repeat(width - displayWidth(name))}${name}: ` : ""
  );
  let count = 0;
  return {
    row(fields: Fields): void {
      output.line(`${STARS} ${++count}. row ${STARS}`);
      for (const [index, value] of readRow(fields, inHex).entries()) {
        output.line(labels[index] + (value ?? "NULL"));
      }
    },
  };
}

function tabPrinter(
  output: Output,
  columns: readonly Column[],
  inHex: readonly boolean[],
  options: ShellOptions,
): Printer {
  const { buffer } = output;
  if (options["column-names"]) output.line(columns.map(({ name }) => name).join("\t"));
  return {
    row(fields: Fields): void {
      for (let index = 0; index < columns.length; index++) {
        if (index > 0) buffer.appendByte(TAB);
        if (!fields.next()) buffer.appendByteString("NULL");
        else if (inHex[index]) appendHex(buffer, fields);
        else if (options.raw) buffer.append(fields.bytes, fields.start, fields.end);
        else appendEscaped(buffer, fields, BATCH_ESCAPES, BACKSLASH);
      }
      buffer.appendByte(NEWLINE);
      output.flushIfFull();
    },
  };
}
