import { openEngine } from "../access/support.ts";
import { eventually } from "../support/server.ts";

/** An engine with the table `test.t`, and three more connections beside its owner. */
export async function openBusyEngine(options = {}) {
  const server = await openEngine(options);
  await server.owner.rows(`USE test;
    CREATE TABLE t (id INT PRIMARY KEY, name VARCHAR(20), n INT, KEY (name));
    INSERT INTO t VALUES (1, 'Ada', 0), (2, 'Bo', 0), (5, 'Cy', 0)`);
  const [first, second, third] = [0, 1, 2].map(() => server.logIn("root"));
  for (const client of [first, second, third]) await client.rows("USE test");
  return Object.assign(server, { first, second, third });
}

export function idOf({ connection }) {
  return String(connection.session.connectionId);
}

/** Returns once the statement waits for a lock. `outcome` is its error number, or 0. */
export async function startWaiting(client, sql) {
  const outcome = client.rows(sql).then(() => 0, ({ errno }) => errno);
  await eventually(() => client.connection.session.transaction.locks.isWaiting);
  return { outcome };
}
