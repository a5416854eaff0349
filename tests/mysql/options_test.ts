import { assert, assertEquals } from "@std/assert";
import { readServeOptions } from "../../utils/serve/options.ts";
import { MYSQL_HOME } from "../support/mysql.ts";

Deno.test("each option of mysqld is taken with its default value, or is refused by name", () => {
  const args = ["--no-defaults", "--verbose", "--help"];
  const { stdout } = new Deno.Command(`${MYSQL_HOME}/bin/mysqld`, { args }).outputSync();
  const [descriptions, table] = new TextDecoder().decode(stdout).split(/^Variables \(--/m);
  const defaults = new Map(
    [...table.matchAll(/^([a-z\d-]+) +([^(\n]*)$/gm)].map((found) => found.slice(1)),
  );
  const names = [...descriptions.matchAll(/^ {2}(?:-., )?--([\w-]+)/gm)].map(([, name]) => name);
  assert(names.length > 500);
  const faults = names.filter((name) => name !== "help" && name !== "version").flatMap((name) => {
    const value = defaults.get(name);
    try {
      readServeOptions([value === undefined ? `--${name}` : `--${name}=${value}`]);
      return [];
    } catch ({ message }) {
      const isAsMeant = message.includes(`support '--${name}`) ||
        (value === undefined && !message.includes("Unknown option"));
      return isAsMeant ? [] : [`${name}: ${message}`];
    }
  });
  assertEquals(faults, []);
});
