/** Connections to an engine in memory, as any account and from any host. */
import { Engine } from "../../src/engine/engine.ts";
import { ResultCollector } from "../../src/execution/results.ts";
import { MemoryDisk } from "../../src/storage/mod.ts";
import { formatter } from "../../src/values/conversion/mod.ts";

export const LOCALHOST = { hostName: "localhost", address: "127.0.0.1" };

export function from(hostName, address = "192.0.2.1") {
  return { hostName, address };
}

class Client {
  constructor(readonly connection) {}

  /** The rows of the last statement, as text. */
  async rows(sql) {
    const sink = new ResultCollector();
    await this.connection.query(sql, sink, true);
    const { columns, rows } = sink.results.at(-1);
    return rows.map((row) =>
      row.map((value, at) => value === null ? null : formatter(columns[at].type)(value))
    );
  }

  async column(sql) {
    return (await this.rows(sql)).map(([value]) => value);
  }

  /** 0 if the statement succeeds. */
  errno(sql) {
    return this.rows(sql).then(() => 0, (error) => error.errno ?? Promise.reject(error));
  }
}

export async function openEngine({ disk = new MemoryDisk(), variables = {}, ...options } = {}) {
  const engine = await Engine.open(disk, {
    ...options,
    variables: new Map(Object.entries(variables)),
  });
  const faults = [];
  engine.hooks.internalError = (error) => faults.push(error);
  return {
    engine,
    owner: new Client(engine.connect()),
    /** Skips the password. Undefined if no account matches. */
    logIn(user, origin = LOCALHOST) {
      const account = engine.access.findAccount(user, origin);
      if (account === undefined) return undefined;
      const client = { user, host: origin.hostName || origin.address };
      return new Client(engine.connect(client, engine.access.rightsOf(account, origin)));
    },
    async [Symbol.asyncDispose]() {
      await engine.close();
      if (faults.length > 0) throw faults[0];
    },
  };
}

/** Whether mysql2 gets in over loopback. */
export async function canLogIn(server, user, password, options = {}) {
  try {
    await (await server.connect({ user, password, database: undefined, ...options })).end();
    return true;
  } catch (error) {
    if (error.errno === 1045) return false;
    throw error;
  }
}
