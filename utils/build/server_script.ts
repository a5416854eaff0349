/** Loads the bundle's `serve.cjs`, which is `server_entrance.ts` and all that it imports. */
import * as buffer from "node:buffer";
import * as path from "node:path";
import { Script } from "node:vm";
import * as zlib from "node:zlib";
import type { serve } from "./server_entrance.ts";

export const SERVER_SCRIPT = "serve.cjs";
export const SERVER_BYTECODE = "serve.bytecode";

/** `beside` is the URL of a file in the bundle's folder. */
export function loadServer(beside: string): { serve: typeof serve; script: Script } {
  const source = Deno.readTextFileSync(new URL(SERVER_SCRIPT, beside));
  const cachedData = Deno.readFileSync(new URL(SERVER_BYTECODE, beside));
  const script = new Script(source, {
    filename: SERVER_SCRIPT,
    cachedData: cachedData.length > 0 ? cachedData : undefined,
  });
  // V8 has its own copy now, and a server that stays idle would never collect this one.
  cachedData.buffer.transfer(0);
  const atHand: Record<string, unknown> = {
    "node:buffer": buffer,
    "node:path": path,
    "node:zlib": zlib,
  };
  const require = (name: string): unknown =>
    atHand[name] ?? globalThis.process.getBuiltinModule("node:module").createRequire(beside)(name);
  const module = { exports: {} as { serve: typeof serve } };
  script.runInThisContext()(module, require);
  return { serve: module.exports.serve, script };
}
