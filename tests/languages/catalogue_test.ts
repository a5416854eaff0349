import { assert, assertEquals } from "@std/assert";
import { walkSync } from "@std/fs";
import { basename } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { listErrors, listMessages } from "../../src/errors/all_errors.ts";

const MACHINERY = ["all_errors.ts", "language.ts", "sql_error.ts"];

function sourcesIn(folder) {
  const root = fileURLToPath(new URL(`../../${folder}`, import.meta.url));
  return [...walkSync(root, { exts: [".ts"], includeDirs: false })].map(({ path }) => path);
}

Deno.test("the catalogue holds every error that src/errors declares", async () => {
  const catalogue = new Map(listMessages());
  const missing = [];
  for (const path of sourcesIn("src/errors")) {
    if (MACHINERY.includes(basename(path))) continue;
    for (const [name, kind] of Object.entries(await import(pathToFileURL(path).href))) {
      if (catalogue.get(name) !== kind) missing.push(`${basename(path)}: ${name}`);
    }
  }
  assertEquals(missing, []);
});

Deno.test("no name is declared twice", () => {
  const names = listMessages().map(([name]) => name);
  assertEquals(names.filter((name, index) => names.indexOf(name) < index), []);
});

Deno.test("every error has a number and a SQLSTATE that fit a packet", () => {
  for (const [name, { errno, sqlState }] of listErrors()) {
    assert(errno > 0 && errno < 0xffff && /^[0-9A-Z]{5}$/.test(sqlState), name);
  }
});

Deno.test("errors are declared nowhere else", () => {
  const elsewhere = [...sourcesIn("src"), ...sourcesIn("utils")]
    .filter((path) => !/src[/\\]errors/.test(path))
    .filter((path) => /\bdefineError\(|\bnew SqlError\(/.test(Deno.readTextFileSync(path)));
  assertEquals(elsewhere, []);
});
