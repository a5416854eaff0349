/**
 * Has a built release write a data directory, for `formats_test.ts` to open from then on:
 * `deno run -A tests/formats/keep.ts PROGRAM tests/formats/NAME.json.gz [MORE.sql...]`.
 */
import { walkSync } from "@std/fs";
import { Buffer } from "node:buffer";
import { relative } from "node:path";
import { gzipSync } from "node:zlib";
import { connectTo, runVaquita, spawnServer, temporaryFolder } from "../support/server.ts";

const [program, output, ...moreScripts] = Deno.args;
using folder = temporaryFolder();
{
  await using server = await spawnServer(["--datadir", folder.path], { program });
  const client = await connectTo(server.port, { multipleStatements: true });
  for (const script of [new URL("contents.sql", import.meta.url), ...moreScripts]) {
    await client.query(Deno.readTextFileSync(script));
  }
  await client.end();
}
const packed = await runVaquita(["pack", `${folder.path}/kept%2F1/packed.tbl`], { program });
if (packed.code !== 0) throw new Error(packed.stderr);

// These commits are left in the log alone.
const server = await spawnServer(["--datadir", folder.path], { program });
const client = await connectTo(server.port, { database: "kept/1" });
await client.query("INSERT INTO note VALUES (1, 'only in the log'), (2, 'removed again')");
await client.query("DELETE FROM note WHERE owner = 2");
await client.end();
await server.stop("SIGKILL");

const entries = [...walkSync(folder.path)].slice(1).map(({ path, isFile }) => [
  relative(folder.path, path),
  isFile ? Buffer.from(Deno.readFileSync(path)).toString("base64") : null,
]);
Deno.writeFileSync(output, gzipSync(JSON.stringify(entries), { level: 9 }));
