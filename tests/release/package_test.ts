// The npm package, installed into an empty folder outside the checkout.
import { assert, assertEquals } from "@std/assert";
import { fileURLToPath } from "node:url";
import { RawClient } from "../support/raw_client.ts";
import { eventually, spawnServer, temporaryFolder } from "../support/server.ts";

const ROOT = fileURLToPath(new URL("../..", import.meta.url)).replace(/\/$/, "");

const USES_START = `
  import mysql from "mysql2/promise";
  import { start } from "vaquita";
  const server = await start({ password: "p@ss", variables: { max_connections: 7 } });
  const client = await mysql.createConnection(server.url);
  const [[row]] = await client.execute("SELECT DATABASE() AS name, @@max_connections AS most");
  await client.end();
  await server.stop();
  const refusal = await start({ variables: { nothing: 1 } }).catch((error) => error.message);
  console.log(row.name, row.most, refusal);
`;
const SEEDS_AND_FORKS = `
  import mysql from "mysql2/promise";
  import { start } from "vaquita";
  const ask = async ({ url }, sql) => {
    const client = await mysql.createConnection(url);
    const [[row]] = await client.query(sql).finally(() => client.end());
    return Object.values(row).join(" ");
  };
  const server = await start({
    dialect: "mysql-8.4", database: "shop", user: "ann", password: "s", clock: new Date(1e12),
    sql: "CREATE TABLE t (a INT); INSERT INTO t VALUES (1)",
  });
  const fork = await server.fork();
  await fork.setClock(2e12);
  await mysql.createConnection(fork.url).then((client) => client.query("DELETE FROM t").finally(() => client.end()));
  const facts = "SELECT CURRENT_USER(), LEFT(VERSION(), 3), YEAR(NOW()), COUNT(*) FROM t";
  console.log(await ask(server, facts), await ask(fork, facts));
  await server.save("saved");
  await fork.stop();
  await server.stop();
  const again = await start({ from: "saved", database: "shop", user: "ann", password: "s" });
  console.log(await ask(again, "SELECT a FROM t"), (await start({ sql: "?" }).catch((error) => error)).errno);
`;
const USES_OPEN =
  `require("vaquita").open({ sql: "CREATE TABLE t SELECT 7 AS n" }).then(async (db) => {
  const fork = await db.fork();
  const client = await require("mysql2/promise").createConnection(fork.driverOptions());
  console.log((await client.query("SELECT n FROM t"))[0][0].n);
  await client.end();
})`;
const LEAVES_A_SERVER = `require("vaquita").start().then(({ port }) => {
  console.log(port);
  if (process.argv[1] === "killed") process.kill(process.pid, "SIGKILL");
})`;

async function run(cwd, program, ...args) {
  const { code, signal, stdout, stderr } = await new Deno.Command(program, { args, cwd }).output();
  assert(code === 0 || signal !== null, new TextDecoder().decode(stderr));
  return new TextDecoder().decode(stdout).trim();
}

function hasEnded(port) {
  return RawClient.open(port).then((client) => client.close() ?? false, () => true);
}

async function checkInstalling(source) {
  using folder = temporaryFolder();
  Deno.writeTextFileSync(`${folder.path}/package.json`, "{}");
  await run(folder.path, "npm", "install", "--no-audit", "--no-fund", source, "mysql2@3");

  assertEquals(
    await run(folder.path, "node", "--input-type=module", "-e", USES_START),
    "test 7 vaquita serve: Unknown system variable 'nothing'",
  );
  assertEquals(
    await run(folder.path, "node", "--input-type=module", "-e", SEEDS_AND_FORKS),
    "ann@% 8.4 2001 1 ann@% 8.4 2033 0\n1 1064",
  );
  assertEquals(await run(folder.path, "node", "-e", USES_OPEN), "7");
  for (const ending of ["forgotten", "killed"]) {
    const port = Number(await run(folder.path, "node", "-e", LEAVES_A_SERVER, ending));
    await eventually(() => hasEnded(port));
  }

  const options = { program: "npx", args: ["--no", "vaquita"], cwd: folder.path };
  await using server = await spawnServer(["--memory"], options);
  using client = await RawClient.connect(server.port);
  assertEquals(await client.rows("SELECT 6 * 7"), [["42"]]);
  await client.rows("SHUTDOWN");
  assertEquals((await server.child.status).code, 0);
}

Deno.test("the package has the project's version", () => {
  const [ours, npms] = ["deno.json", "package.json"].map((name) =>
    JSON.parse(Deno.readTextFileSync(`${ROOT}/${name}`))
  );
  assertEquals(npms.version, ours.version);
});

Deno.test("the tarball of npm pack installs and serves", async () => {
  using folder = temporaryFolder();
  const said = await run(ROOT, "npm", "pack", "--pack-destination", folder.path);
  await checkInstalling(`${folder.path}/${said.split("\n").at(-1)}`);
});

Deno.test("the repository's URL installs and serves", () => checkInstalling(`git+file://${ROOT}`));
