import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { fileURLToPath } from "node:url";
import { RawClient } from "../support/raw_client.ts";
import { runVaquita, spawnServer, temporaryFolder } from "../support/server.ts";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));

async function build(flags, env = {}) {
  const args = ["task", "build", ...flags];
  const { success, stdout, stderr } = await new Deno.Command(Deno.execPath(), {
    args,
    cwd: ROOT,
    env,
  }).output();
  assert(success, new TextDecoder().decode(stderr));
  return new TextDecoder().decode(stdout);
}

Deno.test("the self-unpacking file serves alone, with nothing on the PATH", async () => {
  using folder = temporaryFolder();
  using home = temporaryFolder();
  const program = `${folder.path}/a vaquita`;
  // A runtime that cannot be had takes the same way as a download that fails.
  const said = await build([`--output=${home.path}/built`], { DENORT_BIN: `${home.path}/missing` });
  assertStringIncludes(said, "self-unpacking");
  Deno.copyFileSync(`${home.path}/built`, program);
  Deno.removeSync(`${home.path}/built.bundle`, { recursive: true });
  const options = {
    program,
    cwd: folder.path,
    clearEnv: true,
    env: { HOME: home.path, PATH: folder.path },
  };

  // Two first runs at once unpack side by side.
  const [server, other] = await Promise.all([
    spawnServer([], options),
    spawnServer(["--memory"], options),
  ]);
  await using _both = { [Symbol.asyncDispose]: () => Promise.all([server.stop(), other.stop()]) };
  assertEquals([...Deno.readDirSync(`${home.path}/.cache/vaquita`)].length, 1);
  assertEquals(Deno.statSync(`${home.path}/.cache/vaquita`).mode & 0o077, 0);
  using client = await RawClient.connect(server.port);
  await client.rows("CREATE TABLE t (a TEXT)");
  await client.rows("INSERT INTO t VALUES ('kept')");
  // These two load their libraries on first use.
  assertEquals(await client.rows("SELECT a REGEXP 'e.t', LENGTH(ENCRYPT(a, 'ab')) FROM t"), [[
    "1",
    "13",
  ]]);
  const spatial = `SELECT ST_IsValid(ST_Buffer(POINT(0, 0), 1)),
    ROUND(ST_X(ST_Transform(ST_SRID(POINT(9, 0), 4326), 32632)))`;
  assertEquals(await client.rows(spatial), [["1", "500000"]]);
  const shell = ["sql", "-h127.0.0.1", `-P${server.port}`, "-uroot", "-Ne", "SELECT a FROM test.t"];
  assertEquals((await runVaquita(shell, options)).stdout, "kept\n");
  const swedish = await runVaquita([...shell.with(-1, "USE x"), "-Lswedish"], options);
  assertStringIncludes(swedish.stderr, "Okänd databas 'x'");
  await server.stop("SIGKILL");

  Deno.writeTextFileSync(
    `${folder.path}/more.ts`,
    "export default ({ TEXT }) => ({ BANG: { parameters: [TEXT], returns: TEXT, evaluate: (text: string) => `${text}!` } })",
  );
  const homeless = { ...options, env: { TMPDIR: home.path, PATH: folder.path } };
  await using again = await spawnServer(["--functions=more.ts"], homeless);
  using later = await RawClient.connect(again.port);
  assertEquals(await later.rows("SELECT BANG(a) FROM t"), [["kept!"]]);
});

Deno.test("--offline never tries deno compile", async () => {
  using folder = temporaryFolder();
  const output = `${folder.path}/vaquita`;
  assertEquals(
    await build(["--offline", `--output=${output}`]),
    `Wrote ${output} as a self-unpacking file\n`,
  );
});

Deno.test("deno compile accepts the bundle", async () => {
  using folder = temporaryFolder();
  // With Deno itself as the runtime, nothing is downloaded, though the result does not run.
  const said = await build([`--output=${folder.path}/vaquita`], { DENORT_BIN: Deno.execPath() });
  assertStringIncludes(said, "with deno compile");
});
