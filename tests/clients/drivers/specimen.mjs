// The lines of specimen.tsv as JavaScript's values.
import { Buffer } from "node:buffer";
import { readFileSync } from "node:fs";
import { env } from "node:process";

const PARSERS = {
  null: () => null,
  int64: BigInt,
  uint64: BigInt,
  bytes: (text) => Buffer.from(text, "hex"),
  bits: (text) => Buffer.of(Number(text)),
  json: JSON.parse,
};
const NUMBERS = ["int8", "int16", "int32", "year", "float", "double"];

export const specimen = Object.fromEntries(
  readFileSync(env.SPECIMEN, "utf8").trimEnd().split("\n").map((line) => {
    const [name, , kind, text] = line.split("\t");
    return [name, (PARSERS[kind] ?? (NUMBERS.includes(kind) ? Number : String))(text)];
  }),
);

export const STORE = `INSERT INTO specimens VALUES (${Object.keys(specimen).fill("?")})`;
export const ADD = "INSERT INTO accounts (name) VALUES (?)";

/** JSON goes as text, whose spaces MariaDB keeps as they are. */
export const values = Object.values({ ...specimen, document: '{"a": [1, null]}' });
