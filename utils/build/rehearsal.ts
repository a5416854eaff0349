/** Starts the server of the bundle in a folder, asks it something, and keeps the bytecode that took. */
import mysql from "mysql2/promise";
import { pathToFileURL } from "node:url";
import { loadServer, SERVER_BYTECODE } from "./server_script.ts";

const bytecode = pathToFileURL(`${Deno.args[0]}/${SERVER_BYTECODE}`);
Deno.writeFileSync(bytecode, new Uint8Array());
const { serve, script } = loadServer(bytecode.href);

const ready = Promise.withResolvers<string>();
console.log = ready.resolve;
const serving = serve(["serve", "--memory", "--port=0"], (url) => import(url));
const port = Number(/-P (\d+)/.exec(String(await Promise.race([ready.promise, serving])))?.[1]);
const client = await mysql.createConnection({ host: "127.0.0.1", port, user: "root" });
for (const sql of ["SET NAMES utf8mb4", "SET autocommit = 1", "SELECT 1, @@version"]) {
  await client.query(sql);
}
Deno.writeFileSync(bytecode, script.createCachedData());
await client.query("SHUTDOWN");
Deno.exit(await serving);
