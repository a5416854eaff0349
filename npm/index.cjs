/** A Vaquita server for a Node program. index.d.cts describes it. */
const process = require("node:process");
const { launch } = require("./launch.cjs");

const HOST = "127.0.0.1";
const READY = /ready for connections.* -P (\d+) .*\n/;

/**
 * @param {import("./index.cjs").StartOptions} [options]
 * @returns {Promise<import("./index.cjs").Server>}
 */
async function start(options = {}) {
  const { port: wanted = 0, datadir, dialect, password = "", variables = {}, args = [] } = options;
  const flags = [
    "--stop-with-stdin",
    `--port=${wanted}`,
    datadir === undefined ? "--memory" : `--datadir=${datadir}`,
    ...dialect === undefined ? [] : [`--dialect=${dialect}`],
    ...Object.entries(variables).map(([name, value]) => `--set-variable=${name}=${value}`),
    ...args,
  ];
  // Only `password` decides, whatever the environment holds for other servers.
  const others = Object.keys(process.env).filter((name) => /^(MYSQL|MARIADB)_/.test(name));
  const blanked = Object.fromEntries(others.map((name) => [name, ""]));
  const child = launch(["serve", ...flags], "pipe", { ...blanked, MYSQL_ROOT_PASSWORD: password });
  const ended = new Promise((resolve) => child.once("close", () => resolve()));
  const port = await untilReady(child);

  // A server that is never stopped must not keep its parent running.
  const handles = [child, child.stdin, child.stdout, child.stderr];
  for (const handle of handles) handle.unref();
  const stop = () => {
    for (const handle of handles) handle.ref();
    child.stdin.end();
    return ended;
  };
  const login = password === "" ? "root" : `root:${encodeURIComponent(password)}`;
  const url = `mysql://${login}@${HOST}:${port}/test`;
  const server = { url, host: HOST, port, pid: child.pid, stop };
  if (Symbol.asyncDispose !== undefined) server[Symbol.asyncDispose] = stop;
  return server;
}

/**
 * @param {import("node:child_process").ChildProcess} child
 * @returns {Promise<number>} The port.
 */
function untilReady(child) {
  let output = "";
  let errors = "";
  let isReady = false;
  // Closing the pipe of a server that has already ended is no fault.
  child.stdin.on("error", () => {});
  child.stderr.setEncoding("utf8").on("data", (text) => {
    if (isReady) console.error(text.trimEnd());
    else errors += text;
  });
  return new Promise((resolve, reject) => {
    child.once("error", reject);
    child.once(
      "close",
      (code) => reject(new Error(errors.trim() || `Vaquita ended with status ${code}`)),
    );
    child.stdout.setEncoding("utf8").on("data", (text) => {
      if (isReady) return;
      const found = READY.exec(output += text);
      isReady = found !== null;
      if (isReady) resolve(Number(found[1]));
    });
  });
}

module.exports = { start };
