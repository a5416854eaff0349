/**
 * The translations that are built in. This file is CommonJS so that each is read on first use:
 * `require` is the only way to load late that is synchronous. The build puts them beside the bundle.
 *
 * @module
 */
const TRANSLATIONS: Readonly<Record<string, () => Record<string, string>>> = {
  "czech": () => require("./czech.json"),
  "dutch": () => require("./dutch.json"),
  "french": () => require("./french.json"),
  "german": () => require("./german.json"),
  "norwegian": () => require("./norwegian.json"),
  "norwegian-ny": () => require("./norwegian-ny.json"),
  "polish": () => require("./polish.json"),
  "portuguese": () => require("./portuguese.json"),
  "spanish": () => require("./spanish.json"),
  "swedish": () => require("./swedish.json"),
};

export = TRANSLATIONS;
