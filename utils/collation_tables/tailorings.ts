/** Finds where a collation of MySQL departs from its base, in single characters and in runs. */
import { codePointAt } from "../../src/base/code_at.ts";
import type { CollationEntry } from "../../src/values/text/collations/collation_list.ts";
import { type Charset, getCharset } from "../../src/values/text/mod.ts";
import {
  FIRST_CONTRACTION_CODE,
  type Tailoring,
} from "../../src/values/text/weights/tailorings.ts";
import { type LevelWeights, readWeights } from "./observed_weights.ts";
import { charactersOf, range } from "./repertoires.ts";
import { areSame, describeLevel } from "./shifts.ts";
import { sampleIn, type Witness } from "./witness.ts";

const LETTERS = [..."abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZžŽüÜêÊиИ"];
const MARKS = [..."\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u0309\u030a\u030b\u030c"]
  .concat([..."\u031b\u0323\u0326\u0327\u0328"]);
const KANA = [...range(0x3041, 0x3100), ...range(0x31f0, 0x3200), ...range(0xff66, 0xffa0)]
  .map((code) => String.fromCharCode(code));
/** The marks of length and repetition, which weigh by the kana before them. */
const KANA_MARKS = [..."ーｰゝゞヽヾ\u3099\u309a"];
/** CLDR's order of pinyin reads the first character of these otherwise than alone. */
const CHINESE_WORDS = ["重庆", "沈阳", "藏文"];
const LONGEST_CONTRACTION = 4;
const MOST_CONTRACTIONS = 0xe000 - FIRST_CONTRACTION_CODE;

function join(starts: readonly string[], ends: readonly string[]): string[] {
  return starts.flatMap((start) => ends.map((end) => start + end));
}

function sentIn({ charset }: CollationEntry): Charset {
  return charset.isUnicode ? getCharset("utf8mb4") : charset;
}

/** The collation whose weights our base has, where MySQL has one. */
function rootOf({ name }: CollationEntry): string | undefined {
  if (name.endsWith("_0900_as_cs")) return "utf8mb4_0900_as_cs";
  return name === "utf8mb4_croatian_ci" ? "utf8mb4_unicode_ci" : undefined;
}

export class TailoringObserver {
  /** By character set: all its characters, and the table that holds them. */
  private readonly repertoires = new Map<Charset, [string[], string]>();

  constructor(private readonly witness: Witness) {}

  async observe(entry: CollationEntry): Promise<Tailoring> {
    const [characters, table] = await this.repertoireOf(entry);
    const weights = new Map<number, LevelWeights>();
    for (const [character, own] of await this.weigh(entry, characters, table, rootOf(entry))) {
      weights.set(codePointAt(character, 0), own);
    }
    const contractions = await this.findContractions(entry);
    if (contractions.size > MOST_CONTRACTIONS) {
      throw new Error(`${entry.name} has too many runs: ${[...contractions.keys()]}`);
    }
    // In Thai each stand-in is for a mark, and weighs its own number.
    const standIns = entry.name === "tis620_thai_ci"
      ? range(0, 0x100).map((weight) => [[weight]])
      : [...contractions.values()];
    for (const [index, own] of standIns.entries()) weights.set(FIRST_CONTRACTION_CODE + index, own);

    const repertoire = characters.map((character) => codePointAt(character, 0));
    return {
      levels: entry.levels.map((base, level) => {
        const observed = new Map([...weights].map(([code, own]) => [code, own[level]]));
        return describeLevel(base(), observed, repertoire);
      }),
      contractions: [...contractions.keys()].join(" "),
    };
  }

  private async repertoireOf(entry: CollationEntry): Promise<[string[], string]> {
    let repertoire = this.repertoires.get(entry.charset);
    if (repertoire === undefined) {
      const characters = charactersOf(entry.charset);
      repertoire = [characters, await this.witness.load(characters.map(sentIn(entry).encode))];
      this.repertoires.set(entry.charset, repertoire);
    }
    return repertoire;
  }

  /** Leaves out the texts that weigh the same under `root`. */
  private async weigh(
    entry: CollationEntry,
    texts: readonly string[],
    table?: string,
    root?: string,
  ): Promise<Map<string, LevelWeights>> {
    const { encode } = sentIn(entry);
    table ??= await this.witness.load(texts.map(encode));
    const weighed = `WEIGHT_STRING(${sampleIn(entry.name)})`;
    const condition = root && `${weighed} <> WEIGHT_STRING(${sampleIn(root)})`;
    const answers = await this.witness.ask(table, weighed, condition);
    return new Map([...answers].map(([position, answer]) => {
      const text = texts[position];
      return [text, readWeights(entry, encode(text), answer)];
    }));
  }

  /** A run is a contraction if it does not weigh what its parts do. Longer ones hold shorter ones. */
  private async findContractions(entry: CollationEntry): Promise<Map<string, LevelWeights>> {
    const found = new Map<string, LevelWeights>();
    if (!/_0900_|_croatian_|_czech_/.test(entry.name)) return found;
    const isHeld = (text: string): boolean => entry.charset.firstUnsupported(text) < 0;
    const [letters, followers] = [LETTERS.filter(isHeld), [...LETTERS, ...MARKS].filter(isHeld)];
    let runs = join(letters, followers);
    if (entry.tailoring === "ja") runs.push(...join(KANA, KANA_MARKS));
    if (entry.tailoring === "zh") runs.push(...CHINESE_WORDS);
    const singles = await this.weigh(entry, [...new Set(runs.join(""))]);

    function weightsOfParts(text: string, level: number): number[] {
      for (let end = text.length; end > 0; end--) {
        const own = found.get(text.slice(0, end)) ?? singles.get(text.slice(0, end));
        if (own !== undefined) return [...own[level], ...weightsOfParts(text.slice(end), level)];
      }
      return [];
    }

    for (let length = 2; length <= LONGEST_CONTRACTION; length++) {
      const news = [...await this.weigh(entry, runs)].filter(([run, levels]) =>
        levels.some((own, level) => !areSame(own, weightsOfParts(run, level)))
      );
      for (const [run, levels] of news) found.set(run, levels);
      const shorter = news.map(([run]) => run);
      runs = entry.tailoring === "ja"
        ? join(shorter, KANA_MARKS)
        : [...join(shorter, followers), ...join(letters, shorter)];
    }
    return found;
  }
}
