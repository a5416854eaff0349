/** Delimited text, as LOAD DATA reads it and INTO OUTFILE writes it. It knows only bytes. */
export { type DelimitedFormat, isFixedWidth, resolveFormat } from "./format.ts";
export { DelimitedReader } from "./reader.ts";
export { DelimitedWriter } from "./writer.ts";
