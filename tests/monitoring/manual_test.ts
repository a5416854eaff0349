/** Runs the statements with which docs/operations.md answers its two questions. */
import { assert } from "@std/assert";
import { openBusyEngine, startWaiting } from "./support.ts";

const MANUAL = Deno.readTextFileSync(new URL("../../docs/operations.md", import.meta.url));

function statementsUnder(heading) {
  const section = MANUAL.split(/^## /m).find((text) => text.startsWith(heading));
  return [...section.matchAll(/```sql\n(.*?)```/gs)].flatMap(([, sql]) => sql.split(/;\n/))
    .map((sql) => sql.replace(/^--.*\n/gm, "").trim()).filter(Boolean);
}

Deno.test("the manual's statements find what is slow, and who holds a lock", async () => {
  await using server = await openBusyEngine();
  const { owner, first, second, third } = server;
  await first.rows("SELECT * FROM t ORDER BY n; BEGIN; UPDATE t SET n = 1 WHERE id = 1");
  const waits = [
    await startWaiting(second, "DELETE FROM t WHERE id = 1"),
    await startWaiting(third, "DROP TABLE t"),
  ];
  for (const heading of ["Why is it slow?", "Who holds the lock?"]) {
    const statements = statementsUnder(heading);
    assert(statements.length >= 4, heading);
    for (const sql of statements) {
      const rows = await owner.rows(sql);
      assert(rows.length > 0 || !/^(SELECT|SHOW)/.test(sql), sql);
    }
  }
  await first.rows("ROLLBACK");
  await Promise.all(waits.map(({ outcome }) => outcome));
});
