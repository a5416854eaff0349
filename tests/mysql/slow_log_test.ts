import { assertMatch } from "@std/assert";
import { openBusyEngine } from "../monitoring/support.ts";
import { MYSQL_HOME } from "../support/mysql.ts";
import { temporaryFolder } from "../support/server.ts";

Deno.test("mysqldumpslow sums up the slow log", async () => {
  using folder = temporaryFolder();
  await using server = await openBusyEngine({ variables: { datadir: folder.path } });
  server.engine.logs.useFiles();
  await server.owner.rows(`SET GLOBAL slow_query_log = ON; SET long_query_time = 0;
    SELECT id FROM t WHERE id + n > 1; SELECT id FROM t WHERE id + n > 2`);
  const args = [`${MYSQL_HOME}/bin/mysqldumpslow`, `${folder.path}/slow.log`];
  const { stdout } = await new Deno.Command("perl", { args }).output();
  assertMatch(
    new TextDecoder().decode(stdout),
    /Count: 2 .* Rows=1.5 \(3\), root\[root\]@localhost\n +SELECT id FROM t WHERE id \+ n > N\n/,
  );
});
