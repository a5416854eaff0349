/** A source and its replica, both in this process and in memory. */
import { eventually, startServer } from "../support/server.ts";

export async function startNode(id: number, variables = {}) {
  const server = await startServer({
    variables: { log_bin: "ON", server_id: String(id), ...variables },
  });
  const connection = await server.connect({ multipleStatements: true });
  const query = async (sql) => (await connection.query(sql))[0];
  const rows = async (sql) => (await query(sql)).map(Object.values);
  return {
    ...server,
    query,
    rows,
    value: async (sql) => (await rows(sql))[0][0],
    errno: (sql) => query(sql).then(() => 0, ({ errno }) => errno),
    status: async () => (await query("SHOW REPLICA STATUS"))[0],
  };
}

export const GTIDS = { gtid_mode: "ON", enforce_gtid_consistency: "ON" };

/** The replica is configured, and not started. */
export async function startPair(variables = GTIDS, replicaVariables = variables) {
  const source = await startNode(1, variables);
  const replica = await startNode(2, replicaVariables);
  await replica.query(`CHANGE REPLICATION SOURCE TO SOURCE_HOST = '127.0.0.1',
    SOURCE_PORT = ${source.port}, SOURCE_USER = 'root'`);
  const statusWhen = async (condition) => {
    await eventually(async () => condition(await replica.status()));
    return replica.status();
  };
  return {
    source,
    replica,
    statusWhen,
    /** Gives the status once the applier has come to the source's end, or has stopped. */
    async settle() {
      const [[file, position]] = await source.rows("SHOW BINARY LOG STATUS");
      await replica.query(`DO SOURCE_POS_WAIT('${file}', ${position}, 60)`);
      return replica.status();
    },
    async [Symbol.asyncDispose]() {
      await replica[Symbol.asyncDispose]();
      await source[Symbol.asyncDispose]();
    },
  };
}
