/** A server in a process of its own. index.d.cts describes it. */
const { resolve: resolvePath } = require("node:path");
const process = require("node:process");
const { createInterface } = require("node:readline");
const { launch } = require("./launch.cjs");

const HOST = "127.0.0.1";
const READY = /ready for connections.* -P (\d+) /;
const KNOWN_OPTIONS = new Set(
  "args clock database datadir dialect dump from password port sql user variables".split(" "),
);

/** The server's process, which does not keep ours running unless an answer is owed. */
class Child {
  /** By the id of their request. */
  #waiting = new Map();
  #lastId = 0;
  #isReady = false;
  #hasEnded = false;
  #errors = "";

  /** @param {import("node:child_process").ChildProcess} child */
  constructor(child) {
    this.child = child;
    /** Resolves to the port. */
    this.ready = this.#expect(0);
    // Closing the pipe of a server that has already ended is no fault.
    child.stdin.on("error", () => {});
    child.stderr.setEncoding("utf8").on("data", (text) => {
      if (this.#isReady) console.error(text.trimEnd());
      else this.#errors += text;
    });
    createInterface({ input: child.stdout }).on("line", (line) => this.#hear(line));
    child.once("error", (error) => this.#end(error));
    child.once("close", (code) => {
      const said = this.#isReady ? "" : this.#errors.trim();
      this.#end(new Error(said || `Vaquita ended with status ${code}`));
    });
  }

  /** utils/serve/remote_control.ts answers. */
  ask(method, target, argument) {
    if (this.#hasEnded) return Promise.reject(new Error("Cannot use a server that has stopped"));
    const id = ++this.#lastId;
    this.child.stdin.write(`${JSON.stringify({ id, method, target, argument })}\n`);
    return this.#expect(id);
  }

  async stop() {
    if (this.#hasEnded) return;
    this.child.stdin.end();
    // Only its end answers this.
    await this.#expect(++this.#lastId).catch(() => {});
  }

  #expect(id) {
    const answer = new Promise((resolve, reject) => this.#waiting.set(id, { resolve, reject }));
    this.#holdWhileWaiting();
    return answer;
  }

  #hear(line) {
    if (this.#isReady) return line.startsWith('{"id":') && this.#settle(JSON.parse(line));
    const found = READY.exec(line);
    this.#isReady = found !== null;
    if (this.#isReady) this.#settle({ id: 0, result: Number(found[1]) });
  }

  #settle({ id, result, error }) {
    const { resolve, reject } = this.#waiting.get(id);
    this.#waiting.delete(id);
    this.#holdWhileWaiting();
    if (error === undefined) resolve(result);
    else reject(Object.assign(new Error(error.message), error));
  }

  #end(error) {
    this.#hasEnded = true;
    for (const { reject } of this.#waiting.values()) reject(error);
    this.#waiting.clear();
  }

  #holdWhileWaiting() {
    const { child } = this;
    for (const handle of [child, child.stdin, child.stdout, child.stderr]) {
      handle[this.#waiting.size > 0 ? "ref" : "unref"]?.();
    }
  }
}

function launchServer(
  { port = 0, datadir, from, dialect, password = "", variables = {}, args = [] },
) {
  const flags = [
    "--remote-control",
    `--port=${port}`,
    datadir === undefined ? "--memory" : `--datadir=${datadir}`,
    ...from === undefined ? [] : [`--from=${from}`],
    ...dialect === undefined ? [] : [`--dialect=${dialect}`],
    ...Object.entries(variables).map(([name, value]) => `--set-variable=${name}=${value}`),
    ...args,
  ];
  // Only `password` decides, whatever the environment holds for other servers.
  const others = Object.keys(process.env).filter((name) => /^(MYSQL|MARIADB)_/.test(name));
  const blanked = Object.fromEntries(others.map((name) => [name, ""]));
  return launch(["serve", ...flags], "pipe", { ...blanked, MYSQL_ROOT_PASSWORD: password });
}

/** `target` is the port again for a fork, and absent for the server itself. */
function describeServer(child, options, port, target) {
  const { user = "root", password = "", database = "test" } = options;
  const login = (password === "" ? [user] : [user, password]).map(encodeURIComponent).join(":");
  const stop = () =>
    target === undefined ? child.stop() : child.ask("close", target).catch(() => {});
  const server = {
    url: `mysql://${login}@${HOST}:${port}/${encodeURIComponent(database)}`,
    host: HOST,
    port,
    pid: child.child.pid,
    stop,
    async fork() {
      const forkPort = await child.ask("fork", target);
      return describeServer(child, options, forkPort, forkPort);
    },
    save: (path) => child.ask("save", target, resolvePath(path)),
    setClock: (time) =>
      child.ask("setClock", target, time === undefined ? time : Number(time) || 0),
  };
  if (Symbol.asyncDispose !== undefined) server[Symbol.asyncDispose] = stop;
  return server;
}

/**
 * @param {import("./index.cjs").StartOptions} [options]
 * @returns {Promise<import("./index.cjs").Server>}
 */
async function start(options = {}) {
  for (const name of Object.keys(options)) {
    if (!KNOWN_OPTIONS.has(name)) {
      console.warn("%s", `vaquita: Unknown option '${name}' is ignored`);
    }
  }
  const child = new Child(launchServer(options));
  const server = describeServer(child, options, await child.ready);
  const { clock, database, user, password, dump, sql } = options;
  try {
    if (clock !== undefined) await server.setClock(clock);
    if ((database ?? user ?? dump ?? sql) !== undefined) {
      await child.ask("seed", undefined, { database, user, password, dump, sql });
    }
  } catch (error) {
    await child.stop();
    throw error;
  }
  return server;
}

module.exports = { start };
