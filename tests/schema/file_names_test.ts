import { assert, assertEquals } from "@std/assert";
import fc from "fast-check";
import {
  decodeName,
  encodeName,
  isValidName,
  tableAt,
  tablePath,
} from "../../src/catalog/file_names.ts";

const letter = fc.oneof(
  fc.constantFrom(..."./\\%#:2Ee "),
  fc.string({ unit: "binary", maxLength: 1 }),
);
const name = fc.string({ unit: letter, maxLength: 64, size: "max" }).filter(isValidName);

Deno.test("every name has a file of its own, inside its database's folder", () => {
  fc.assert(
    fc.property(name, name, (database, table) => {
      const path = tablePath(database, table);
      assertEquals(tableAt(path), { database, name: table });
      assert(/^[^./\\#]+\/[^./\\]+\.tbl$/.test(path));
      assert(new TextEncoder().encode(`${encodeName(table)}.procedure`).length <= 255);
    }),
    { seed: 1, numRuns: 500 },
  );
});

Deno.test("plain names stay plain", () => {
  assertEquals(tablePath("my-shop", "Räksmörgås_2$"), "my-shop/Räksmörgås_2$.tbl");
  assertEquals(tablePath("..", "aux"), "%2E%2E/%61ux.tbl");
});

Deno.test("a folder that we would not have made is no database", () => {
  for (const folder of [".git", "#work", "lost+found", "%41", "%2e", "%00", "%"]) {
    assertEquals(decodeName(folder), undefined);
  }
});
