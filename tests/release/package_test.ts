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
