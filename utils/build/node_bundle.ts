/** Bundles the engine for Node and Bun, as one CommonJS file in the syntax that Node 20 reads. */
import { stop, transform } from "esbuild";
import { join } from "node:path";
import { bundleAsScript, ROOT } from "./bundle.ts";

/** In Jest's sandbox each look at a global is a call into Node, which makes a loop many times slower. */
const LOCAL_GLOBALS =
  "var {Array,BigInt,DataView,Float64Array,Int32Array,JSON,Map,Math,Number,Object," +
  "Promise,Set,String,Symbol,Uint8Array,Infinity,NaN}=globalThis;";

export async function writeNodeBundle(folder: string): Promise<void> {
  const path = join(folder, "engine.cjs");
  const modern = await bundleAsScript("src/node.ts", path);
  try {
    const { code } = await transform(modern, {
      target: "node20",
      minify: true,
    });
    Deno.writeTextFileSync(path, `"use strict";${LOCAL_GLOBALS}${code}`);
  } finally {
    await stop();
  }
  const rehearsal = new Deno.Command("node", {
    args: ["utils/build/rehearsal.cjs", path],
    cwd: ROOT,
  });
  // A Node that is too old for `open` still has use for `start`, so a failure only costs speed.
  await rehearsal.output().catch(() => {});
}
