/** A server with its binary log on, and what that log says. */
import { EventReader, splitEvents } from "../../src/replication/format/decode/event_reader.ts";
import { startServer } from "../support/server.ts";

export const OWN = "00000000-0000-0000-0000-000000000001";
export const OTHER = "00000000-0000-0000-0000-000000000002";
export const LOGGING = { log_bin: "ON", gtid_mode: "ON", server_uuid: OWN };

export async function startLogging(variables = {}) {
  const server = await startServer({ variables: { ...LOGGING, ...variables } });
  const connection = await server.connect({ multipleStatements: true, rowsAsArray: true });
  const rows = async (sql) => (await connection.query(sql))[0];
  return {
    ...server,
    rows,
    value: async (sql) => (await rows(sql))[0][0],
    errno: (sql) => rows(sql).then(() => 0, ({ errno }) => errno),
    /** What the statements add to the log, less the events that frame a transaction. */
    async logged(sql): Promise<string[]> {
      const [[file, offset]] = await rows("SHOW BINARY LOG STATUS");
      await rows(sql);
      const reader = new EventReader();
      const said = [];
      let table;
      for (const bytes of splitEvents(server.engine.store.disk.readFile(file).subarray(offset))) {
        const event = reader.read(bytes);
        if (event.kind === "tableMap") table = event.name;
        if (event.kind === "rows") said.push(`${event.change} ${table} ${event.images.length}`);
        if (event.kind === "query" && event.sql !== "BEGIN") {
          said.push(event.sql.replace(/\s+/g, " "));
        }
      }
      return said;
    },
  };
}
