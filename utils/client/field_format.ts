/** The layout of a delimited file, as `dump --tab` writes it and `import` reads it. */
import { CR_OPTIONS_CONFLICT } from "../../src/errors/tools.ts";
import { UsageError } from "../cli/exit.ts";
import type { OptionValues } from "../cli/options.ts";

export const FIELD_OPTIONS = {
  "fields-terminated-by": { value: "TEXT", help: "What separates fields (default: \\t)" },
  "fields-enclosed-by": { value: "CHAR", help: "What surrounds every field" },
  "fields-optionally-enclosed-by": { value: "CHAR", help: "What surrounds fields of text" },
  "fields-escaped-by": {
    value: "CHAR",
    help: "What comes before a special character (default: \\)",
  },
  "lines-terminated-by": { value: "TEXT", help: "What ends a line (default: \\n)" },
} as const;

/** Each part is undefined if the command line does not give it. */
export interface FieldFormat {
  readonly fieldEnd?: string;
  readonly enclosure?: string;
  readonly enclosesOnlyText: boolean;
  readonly escape?: string;
  readonly lineEnd?: string;
}

const ESCAPES = new Map([["t", "\t"], ["n", "\n"], ["r", "\r"], ["0", "\0"]]);

export function readFieldFormat(options: OptionValues<typeof FIELD_OPTIONS>): FieldFormat {
  const [first, second] = ["fields-enclosed-by", "fields-optionally-enclosed-by"] as const;
  if (options[first] !== undefined && options[second] !== undefined) {
    throw new UsageError(CR_OPTIONS_CONFLICT({ first, second }));
  }
  return {
    fieldEnd: unescape(options["fields-terminated-by"]),
    enclosure: unescape(options[first] ?? options[second]),
    enclosesOnlyText: options[second] !== undefined,
    escape: unescape(options["fields-escaped-by"]),
    lineEnd: unescape(options["lines-terminated-by"]),
  };
}

/** A value is written as inside an SQL string (`\t`), or in hexadecimal (`0x09`). */
function unescape(written: string | undefined): string | undefined {
  if (written === undefined) return undefined;
  if (/^0x([\da-f]{2})+$/i.test(written)) {
    return new TextDecoder().decode(Uint8Array.fromHex(written.slice(2)));
  }
  return written.replace(/\\(.)/gs, (_: string, letter: string) => ESCAPES.get(letter) ?? letter);
}
