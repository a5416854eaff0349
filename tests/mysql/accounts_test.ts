// MySQL 8.4 as the witness of the accounts' scripts, and accounts of every kind that move both ways.
import { assertEquals } from "@std/assert";
import { basename } from "node:path";
import { ACCOUNTS, ACCOUNTS_SQL, checkDesk, describeAccounts } from "../access/moving.ts";
import { listDifferences, SCRIPTS } from "../access/scripts.ts";
import { MYSQL_HOME, runMySqlProgram, startMySql } from "../support/mysql.ts";
import { portArguments, startTools, Workplace } from "../tools/support.ts";

function runAsRoot(program, port, args, input) {
  return runMySqlProgram(MYSQL_HOME, program, [`-P${port}`, "-uroot", ...args], input);
}

Deno.test("accounts beside MySQL 8.4", async (test) => {
  await using mysql = await startMySql(["--mysql-native-password=ON"]);
  const { port } = mysql;
  for (const path of SCRIPTS) {
    await test.step(`it answers ${basename(path)} as recorded`, async () => {
      assertEquals((await listDifferences(path, port, true)).join("\n\n"), "");
    });
  }

  await runAsRoot("mysql", port, [], ACCOUNTS_SQL);
  const original = await describeAccounts(port);
  using place = new Workplace(portArguments(port));

  await test.step("they move in by our dump", async () => {
    await using ours = await startTools();
    const { stdout } = await place.run(["dump", "-uroot", "--all-databases"]);
    await ours.succeed(["restore", "--silent", "-"], stdout);
    assertEquals(await describeAccounts(ours.server.port), original);
    for (const password of ["old", "new"]) await checkDesk(ours.server.port, password);
  });

  await test.step("they move in by mysqldump, and back by ours", async () => {
    await using ours = await startTools();
    const dump = await runAsRoot("mysqldump", port, ["--all-databases", "--routines"]);
    await runAsRoot("mysql", ours.server.port, [], dump);
    await ours.rows("FLUSH PRIVILEGES");
    assertEquals(await describeAccounts(ours.server.port), original);
    for (const password of ["old", "new"]) await checkDesk(ours.server.port, password);
    assertEquals(await ours.rows("SELECT COUNT(*) FROM mysql.password_history"), [[2]]);

    await runAsRoot("mysql", port, [], `DROP USER ${ACCOUNTS}; SET GLOBAL partial_revokes = OFF`);
    await runAsRoot("mysql", port, [], (await ours.run(["dump", "--all-databases"])).stdout);
    assertEquals(await describeAccounts(port), original);
    await checkDesk(port, "new");
  });
});
