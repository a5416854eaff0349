/** Runs the bundled program on the Deno that npm installed beside it. */
const { spawn } = require("node:child_process");
const { join } = require("node:path");
const process = require("node:process");

const BUNDLE = join(__dirname, "..", "dist", "vaquita.bundle");

/**
 * The binary itself, from the package for this platform. That needs no install script to have run,
 * and puts no launcher between us and the server.
 *
 * @returns {string}
 */
function findDeno() {
  const { platform, arch } = process;
  const target = platform === "linux" ? `linux-${arch}-glibc` : `${platform}-${arch}`;
  const file = platform === "win32" ? "deno.exe" : "deno";
  try {
    const paths = [join(require.resolve("deno/package.json"), "..")];
    return require.resolve(`@deno/${target}/${file}`, { paths });
  } catch (cause) {
    throw new Error(`Cannot find Deno for ${target}; install with optional dependencies`, {
      cause,
    });
  }
}

/**
 * @param {readonly string[]} args
 * @param {import("node:child_process").StdioOptions} stdio
 * @param {Record<string, string | undefined>} [variables] Changes to the environment.
 * @returns {import("node:child_process").ChildProcess}
 */
function launch(args, stdio, variables = {}) {
  const env = {
    ...process.env,
    ...variables,
    DENO_NO_UPDATE_CHECK: "1",
    DENO_NO_PACKAGE_JSON: "1",
  };
  const { denoFlags } = require(join(BUNDLE, "package.json"));
  const flags = ["run", "-A", "--no-config", "--no-lock", ...denoFlags];
  return spawn(findDeno(), [...flags, join(BUNDLE, "main.js"), ...args], { stdio, env });
}

module.exports = { launch };
