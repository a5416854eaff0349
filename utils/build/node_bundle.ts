/** Bundles the engine for Node and Bun, as one CommonJS file in the syntax that Node 20 reads. */
import { stop, transform } from "esbuild";
import { join } from "node:path";
import { bundle } from "./bundle.ts";

/** In Jest's sandbox each look at a global is a call into Node, which makes a loop many times slower. */
const LOCAL_GLOBALS =
  "var {Array,BigInt,DataView,Float64Array,Int32Array,JSON,Map,Math,Number,Object," +
  "Promise,Set,String,Symbol,Uint8Array,Infinity,NaN}=globalThis;";

export async function writeNodeBundle(folder: string): Promise<void> {
  const path = join(folder, "engine.cjs");
  await bundle("src/node.ts", ["--format=cjs", "--output", path]);
  try {
    const { code } = await transform(Deno.readTextFileSync(path), {
      target: "node20",
      minify: true,
    });
    Deno.writeTextFileSync(path, `"use strict";${LOCAL_GLOBALS}${code}`);
  } finally {
    await stop();
  }
}
