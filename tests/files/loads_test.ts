/** The cases of loads.json. What they expect is MariaDB's answer, except where one `differs`. */
import { assertEquals } from "@std/assert";
import { formatter } from "../../src/values/conversion/mod.ts";
import cases from "./loads.json" with { type: "json" };
import { startWithFolder } from "./support.ts";

for (const { name, columns, before = "DO 0", file, load, expected } of cases) {
  Deno.test(`LOAD DATA: ${name}`, async () => {
    await using place = await startWithFolder();
    await place.run(`CREATE TABLE t (${columns}); ${before}`);
    Deno.writeTextFileSync(`${place.folder}/rows`, file);
    const { diagnostics } = place.connection.session;
    const answer = await place.run(`LOAD DATA INFILE 'rows' ${load}`).then(
      ({ outcome }) => ({
        affected: outcome.affectedRows,
        warnings: diagnostics.conditions.map(({ error }) => error.errno),
      }),
      ({ errno }) => ({ errno }),
    );
    const stored = await place.run("SELECT * FROM t");
    const rows = stored.rows.map((row) =>
      row.map((value, at) => value === null ? null : formatter(stored.columns[at].type)(value))
    );
    assertEquals({ ...answer, rows }, expected);
  });
}
