/** Runs golden scripts over a socket: as text, or each statement prepared and then executed. */
import { Buffer } from "node:buffer";
import { FieldType } from "../../src/server/wire/constants.ts";
import { BINARY_COLLATION_ID, binaryCellsOf } from "./binary_rows.ts";
import { type Answer, type Cell, runScript, type Script, variablesOf } from "./golden.ts";
import {
  Capability,
  cellsOf,
  type Column,
  Command,
  RawClient,
  type Result,
  Status,
} from "./raw_client.ts";
import { startServer } from "./server.ts";

type AskClient = (client: RawClient, sql: string) => Promise<Answer>;

const ER_UNSUPPORTED_PS = 1295;

/** An internal error is thrown. */
export async function runOnServer(script: Script, ask: AskClient): Promise<string[][]> {
  await using server = await startServer({ variables: variablesOf(script) });
  return await runOnPort(script, server.port, ask);
}

export async function runOnPort(script: Script, port: number, ask: AskClient): Promise<string[][]> {
  using opened = new DisposableStack();
  const clients = new Map<string, RawClient>();
  const login = { database: "test", capabilities: Capability.MULTI_STATEMENTS };
  return await runScript(script, async (name, sql) => {
    const client = clients.get(name) ?? opened.use(await RawClient.connect(port, login));
    clients.set(name, client);
    return await ask(client, sql);
  });
}

export async function askAsText(client: RawClient, sql: string): Promise<Answer> {
  return await readAnswer(client, await client.query(sql), cellsOf);
}

/**
 * A statement that cannot be prepared goes as text, as drivers send it. So does one that draws
 * warnings while it is prepared, as they would be gone once it has run.
 */
export async function askPrepared(client: RawClient, sql: string): Promise<Answer> {
  let id: number[], warnings: number;
  try {
    ({ id, warnings } = await client.prepare(sql));
  } catch (thrown) {
    const error = thrown as NonNullable<Answer["error"]>;
    if (error.errno === undefined) throw thrown;
    if (error.errno === ER_UNSUPPORTED_PS) return await askAsText(client, sql);
    return { rowSets: [], affectedRows: 0, warnings: 0, error };
  }
  const answer = warnings > 0
    ? await askAsText(client, sql)
    : await readAnswer(client, await client.execute(id), binaryCellsOf);
  await client.begin(Command.STMT_CLOSE, id);
  return answer;
}

async function readAnswer(
  client: RawClient,
  first: Result,
  split: (row: Uint8Array, columns: Column[]) => (Uint8Array | null)[],
): Promise<Answer> {
  const rowSets: Answer["rowSets"] = [];
  for (let result = first;; result = await client.readResult()) {
    const { columns, rows, error, affectedRows, warnings, status } = result;
    if (columns.length > 0 && error === undefined) {
      rowSets.push({
        names: columns.map(({ name }) => name),
        rows: rows.map((row) => split(row, columns).map((cell, at) => toCell(cell, columns[at]))),
      });
    }
    if ((status & Status.MORE_RESULTS) !== 0) continue;
    return { rowSets, affectedRows, warnings, error };
  }
}

function toCell(cell: Uint8Array | null, { collation, type }: Column): Cell {
  const isBinary = collation === BINARY_COLLATION_ID && type !== FieldType.JSON;
  return cell === null || isBinary ? cell : Buffer.from(cell).toString();
}
