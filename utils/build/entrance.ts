/**
 * The bundle's `main.js`. A server starts from one script, with V8's bytecode for all that a start
 * runs. Deno's own cache has only a module's top level, and compiling the rest took a third of a
 * start. V8 passes over bytecode that another version or other flags made.
 *
 * @module
 */
import { loadServer } from "./server_script.ts";

const status = Deno.args[0] === "serve"
  ? loadServer(import.meta.url).serve(Deno.args, (url) => import(url))
  : (await import("../../main.ts")).main(Deno.args);
Deno.exit(await status);
