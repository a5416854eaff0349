/**
 * Compares our character sets and collations with those of a MySQL 8.4 on PORT, over all their
 * characters and over random words, and prints the differences. PATTERN picks some by name.
 *
 *     deno run -A utils/collation_tables/check_mysql.ts PORT DATABASE [PATTERN]
 *
 * @module
 */
import fc from "fast-check";
import { listCollations } from "../../src/values/text/collations/collation_list.ts";
import { weightString } from "../../src/values/text/collations/weight_string.ts";
import { caseChanger } from "../../src/values/text/letter_case.ts";
import {
  allCharsets,
  bytesOf,
  type Charset,
  getCharset,
  getCollation,
} from "../../src/values/text/mod.ts";
import { charactersOf, unicodeCharacters } from "./repertoires.ts";
import { sampleIn, Witness } from "./witness.ts";

const UTF8 = getCharset("utf8mb4");
/** What the languages contract, expand and reorder. */
const WORD_PARTS = [..."aAcCdhHjlLnsSyzZžäå -\u0301\u030aиかカーゝゞ中重庆กเา่้", "dzs", "ccs"];
const MOST_SHOWN = 4;

const [port, database, pattern = ""] = Deno.args;
const isWanted = (name: string): boolean => new RegExp(pattern).test(name);
await using witness = await Witness.connect(Number(port), database);

interface Samples {
  readonly texts: readonly string[];
  readonly table: string;
}

async function load(texts: readonly string[], charset: Charset): Promise<Samples> {
  return {
    texts,
    table: await witness.load(texts.map((charset.isUnicode ? UTF8 : charset).encode)),
  };
}

async function compare(
  title: string,
  { texts, table }: Samples,
  expression: string,
  ours: (text: string) => string | undefined,
): Promise<void> {
  const hex = (bytes = ""): string => bytesOf(bytes).toHex();
  const differences = [...await witness.ask(table, expression)]
    .filter(([position, theirs]) => ours(texts[position]) !== theirs);
  const shown = differences.slice(0, MOST_SHOWN).map(([position, theirs]) =>
    `\n  ${JSON.stringify(texts[position])}: ${hex(ours(texts[position]))}, not ${hex(theirs)}`
  );
  console.log(`${title}: ${differences.length} of ${texts.length} differ${shown.join("")}`);
}

const unicode = await load(unicodeCharacters().filter((text) => text.length === 1), UTF8);
for (const charset of allCharsets().filter(({ name }) => name !== "binary" && isWanted(name))) {
  const converted = `CONVERT(CONVERT(sample USING utf8mb4) USING ${charset.name})`;
  await compare(charset.name, unicode, converted, charset.encode);
}

const samplesBySet = new Map<Charset, Samples>();
for (const { name, id, charset } of listCollations()) {
  const isMariaDbs = id >= 1024;
  if (isMariaDbs || name === "binary" || !isWanted(name)) continue;
  const parts = WORD_PARTS.filter((part) => charset.firstUnsupported(part) < 0);
  const words = fc.string({ unit: fc.constantFrom(...parts), minLength: 2, maxLength: 5 });
  const samples = samplesBySet.get(charset) ??
    await load(
      [...charactersOf(charset), ...fc.sample(words, { seed: 1, numRuns: 5000 })],
      charset,
    );
  samplesBySet.set(charset, samples);
  const collation = getCollation(name);
  const weigh = (text: string): string | undefined => weightString(text, collation, Infinity);
  await compare(name, samples, `WEIGHT_STRING(${sampleIn(name)})`, weigh);
  if (!collation.isDefault || charset.isUnicode) continue;
  for (const to of ["upper", "lower"] as const) {
    const change = caseChanger(collation, to);
    const ours = (text: string): string => charset.encode(change(text));
    await compare(`${name} ${to}`, samples, `${to}(${sampleIn(name)})`, ours);
  }
}
