import { ResultCollector } from "../../src/execution/results.ts";
import { startServer } from "../support/server.ts";

/** A server whose SQL may use one fresh folder, with a connection in this process. */
export async function startWithFolder() {
  const folder = Deno.realPathSync(Deno.makeTempDirSync());
  const server = await startServer({ variables: { secure_file_priv: folder } });
  const connection = server.engine.connect();
  connection.session.database = "test";
  return {
    folder,
    server,
    connection,
    /** The last result, with values as the engine holds them. */
    async run(sql: string) {
      const collector = new ResultCollector();
      await connection.query(sql, collector, true);
      return collector.results.at(-1)!;
    },
    async [Symbol.asyncDispose]() {
      await server[Symbol.asyncDispose]();
      Deno.removeSync(folder, { recursive: true });
    },
  };
}
