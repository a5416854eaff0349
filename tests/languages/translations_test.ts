// When one of these fails for a new error, translate it in each file of lang/.
import { assert, assertEquals } from "@std/assert";
import { ENGLISH_MESSAGES } from "../../lang/english.ts";
import TRANSLATIONS from "../../lang/translations.cts";
import { LANGUAGES, placeholdersOf } from "../../src/errors/language.ts";

/** Common in our English, and words in none of the other languages. */
const ENGLISH_WORDS = new Set(
  `the and not with without from this that cannot must should only already unknown invalid
  duplicate missing many too row rows column columns key value exist exists found
  allowed statement file name wrong`.split(/\s+/),
);

/** Letters that a translation with proper spelling cannot do without. */
const LETTERS = {
  "czech": "áčéěířšůýž",
  "dutch": "éï",
  "french": "àéèê",
  "german": "äöüß",
  "norwegian": "æøå",
  "norwegian-ny": "æøå",
  "polish": "ąćęłńóśżź",
  "portuguese": "ãáçéíõ",
  "spanish": "áéíñóú",
  "swedish": "åäö",
};

/** Leaves out what stays as it is: placeholders, quotations, options, variables and keywords. */
function wordsOf(template) {
  const prose = template.replace(/\{\w+\}|(?<!\p{L})'[^']*'|--[\w=-]+|\w+_\w+/gu, " ");
  return (prose.match(/\p{L}+/gu) ?? []).filter((word) => word !== word.toUpperCase());
}

function hasEnglish(translation, english) {
  const words = wordsOf(translation);
  const original = ` ${wordsOf(english).join(" ")} `;
  const repeatsFourWords = words.slice(3).some((_, start) =>
    original.includes(` ${words.slice(start, start + 4).join(" ")} `)
  );
  // German capitalises its nouns, and has the Name too.
  const isEnglish = (word) => word !== "Name" && ENGLISH_WORDS.has(word.toLowerCase());
  return translation === english || repeatsFourWords || words.some(isEnglish);
}

Deno.test("every language has one file in lang/", () => {
  const files = [...Deno.readDirSync(new URL("../../lang", import.meta.url))];
  const names = files.map(({ name }) => name.replace(/\.\w+$/, ""));
  assertEquals(names.sort(), [...LANGUAGES.keys(), "translations"].sort());
  assertEquals(Object.keys(TRANSLATIONS), [...LANGUAGES.keys()].filter((n) => n !== "english"));
});

Deno.test("English is noticed, also in a part of a message", () => {
  const english = "Lock wait timeout exceeded; try restarting transaction";
  assert(hasEnglish(english, english));
  assert(hasEnglish("Väntetiden exceeded; try restarting transaction", english));
  assert(hasEnglish("Okänd column '{name}'", "Unknown column '{name}'"));
  assert(!hasEnglish("Väntetiden gick ut för NOT NULL i '{column}'", english));
});

for (const [language, load] of Object.entries(TRANSLATIONS)) {
  const messages = load();
  const namesWhere = (isFaulty) =>
    Object.keys(messages)
      .filter((name) =>
        name in ENGLISH_MESSAGES && isFaulty(messages[name], ENGLISH_MESSAGES[name])
      );

  Deno.test(`${language} has every message, and no other`, () => {
    const missing = Object.keys(ENGLISH_MESSAGES).filter((name) => !messages[name]);
    const unused = Object.keys(messages).filter((name) => !(name in ENGLISH_MESSAGES));
    assertEquals({ missing, unused }, { missing: [], unused: [] });
  });

  Deno.test(`${language} keeps every placeholder and option`, () => {
    const fixedParts = (text) =>
      [...placeholdersOf(text), ...text.match(/--[a-z_-]+/g) ?? []].sort().join();
    assertEquals(namesWhere((text, english) => fixedParts(text) !== fixedParts(english)), []);
  });

  Deno.test(`${language} has its own letters, and no English left`, () => {
    const text = Object.values(messages).join();
    assertEquals([...LETTERS[language]].filter((letter) => !text.includes(letter)), []);
    assertEquals(namesWhere(hasEnglish), []);
  });
}
