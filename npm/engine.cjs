/**
 * Loads the engine, with the bytecode of a start if the package was built by this version of Node.
 * In a sandbox such as Jest's, a script would run outside it, so there it is
 * required like any module.
 */
const { existsSync, readFileSync } = require("node:fs");
const { createRequire } = require("node:module");
const { join } = require("node:path");
const process = require("node:process");
const { runInThisContext, Script } = require("node:vm");

const SOURCE = join(__dirname, "..", "dist", "vaquita.bundle", "engine.cjs");

/** Gives the script too, of which the build takes the bytecode. */
function compile(path, cachedData) {
  const source = `(function(module,require){${readFileSync(path, "latin1")}\n})`;
  const script = new Script(source, { filename: path, cachedData });
  const inner = { exports: {} };
  script.runInThisContext()(inner, createRequire(path));
  return { engine: inner.exports, script };
}

function load() {
  const bytecode = `${SOURCE}.${process.versions.v8}`;
  const isSandbox = runInThisContext("globalThis") !== globalThis;
  if (isSandbox || !existsSync(bytecode)) return require("../dist/vaquita.bundle/engine.cjs");
  return compile(SOURCE, readFileSync(bytecode)).engine;
}

module.exports = { compile, load };
