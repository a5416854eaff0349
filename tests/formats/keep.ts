/**
 * Writes a data directory in today's format, for `formats_test.ts` to open from then on:
 * `deno run -A tests/formats/keep.ts tests/formats/version_N.json.gz`.
 */
import { walkSync } from "@std/fs";
import { Buffer } from "node:buffer";
import { relative } from "node:path";
import { gzipSync } from "node:zlib";
import { open } from "../../src/mod.ts";
import { connectTo, runVaquita, spawnServer, temporaryFolder } from "../support/server.ts";

using folder = temporaryFolder();
{
  await using database = await open(folder.path);
  await database.exec(Deno.readTextFileSync(new URL("contents.sql", import.meta.url)));
}
const packed = await runVaquita(["pack", `${folder.path}/kept%2F1/packed.tbl`]);
if (packed.code !== 0) throw new Error(packed.stderr);

// These commits are left in the log alone.
const server = await spawnServer(["--datadir", folder.path]);
const client = await connectTo(server.port, { database: "kept/1" });
await client.query("INSERT INTO note VALUES (1, 'only in the log'), (2, 'removed again')");
await client.query("DELETE FROM note WHERE owner = 2");
await client.end();
await server.stop("SIGKILL");

const entries = [...walkSync(folder.path)].slice(1).map(({ path, isFile }) => [
  relative(folder.path, path),
  isFile ? Buffer.from(Deno.readFileSync(path)).toString("base64") : null,
]);
Deno.writeFileSync(Deno.args[0], gzipSync(JSON.stringify(entries), { level: 9 }));
