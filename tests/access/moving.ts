/** Accounts that use every feature, and what must be the same wherever they are moved. */
import { assertEquals, assertRejects } from "@std/assert";
import { connectTo } from "../support/server.ts";

export const ACCOUNTS_SQL = Deno.readTextFileSync(new URL("moving.sql", import.meta.url));
export const ACCOUNTS = ["desk", "auditor", "viewer", "`pay*/roll`@localhost"];

/** Without the hashes that only we print. */
export async function describeAccounts(port) {
  const root = await connectTo(port, { database: undefined, rowsAsArray: true });
  const lines = [];
  await root.query("SET print_identified_with_as_hex = ON");
  for (const account of ACCOUNTS) {
    for (const sql of [`SHOW CREATE USER ${account}`, `SHOW GRANTS FOR ${account}`]) {
      lines.push(...(await root.query(sql))[0].flat());
    }
  }
  await root.end();
  return lines.map((line) => line.replace(/ \/\*!\d+ OR RATHER .*? \*\//, ""));
}

export async function checkDesk(port, password) {
  const desk = await connectTo(port, {
    user: "desk",
    password,
    database: "firm",
    allowPublicKeyRetrieval: true,
  });
  try {
    assertEquals((await desk.query("SELECT name FROM staff"))[0], [{ name: "Noor" }]);
    assertEquals((await assertRejects(() => desk.query("SELECT salary FROM staff"))).errno, 1143);
  } finally {
    await desk.end();
  }
}
