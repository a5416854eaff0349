/**
 * Eight clients move money between accounts while the server is killed again and again.
 *
 * Each transfer also writes a line in a ledger. After every restart the ledger must hold each
 * transfer that was acknowledged, and the balances must be exactly what the ledger says. Meanwhile
 * a reader adds up the balances, in one statement and across the statements of a transaction.
 *
 * @module
 */
import { assert, assertEquals } from "@std/assert";
import { connectTo, spawnServer, temporaryFolder } from "../support/server.ts";

const CLIENTS = 8;
const ACCOUNTS = 50;
const OPENING_BALANCE = 1000;
const TOTAL = ACCOUNTS * OPENING_BALANCE;
const DEADLOCK = 1213;

const randomBelow = (limit) => Math.floor(Math.random() * limit);

async function openBank(client) {
  await client.query("CREATE TABLE accounts (id INT PRIMARY KEY, balance INT, KEY (balance))");
  await client.query(
    "CREATE TABLE ledger (id INT PRIMARY KEY, payer INT, payee INT, amount INT, note TEXT)",
  );
  const rows = Array.from({ length: ACCOUNTS }, (_, id) => [id, OPENING_BALANCE]);
  await client.query("INSERT INTO accounts VALUES ?", [rows]);
}

async function transfer(client, books) {
  const id = books.nextTransfer++;
  const [payer, payee, amount] = [randomBelow(ACCOUNTS), randomBelow(ACCOUNTS), randomBelow(100)];
  // Long notes make the log grow, so that checkpoints are among what a kill interrupts.
  const noteLength = randomBelow(50) === 0 ? 60_000 : 50;
  try {
    await client.query("BEGIN");
    await client.query("UPDATE accounts SET balance = balance - ? WHERE id = ?", [amount, payer]);
    await client.query("INSERT INTO ledger VALUES (?, ?, ?, ?, REPEAT('x', ?))", [
      ...[id, payer, payee, amount, noteLength],
    ]);
    await client.query("UPDATE accounts SET balance = balance + ? WHERE id = ?", [amount, payee]);
    if (randomBelow(20) === 0) return await client.query("ROLLBACK");
    books.inDoubt.add(id);
    await client.query("COMMIT");
    books.inDoubt.delete(id);
    books.committed.add(id);
  } catch (error) {
    if (error.errno !== DEADLOCK) throw error;
  }
}

async function sumOf(client, condition) {
  const [[[sum]]] = await client.query(`SELECT SUM(balance) FROM accounts WHERE ${condition}`);
  return Number(sum);
}

async function readTotals(client, books) {
  assertEquals(await sumOf(client, "balance > -1000000000"), TOTAL);
  await client.query("BEGIN");
  assertEquals(await sumOf(client, "id < 25") + await sumOf(client, "id >= 25"), TOTAL);
  await client.query("COMMIT");
  books.totalsRead += 2;
}

async function audit(client, books) {
  const [ledger] = await client.query("SELECT id, payer, payee, amount FROM ledger");
  const balances = Array(ACCOUNTS).fill(OPENING_BALANCE);
  for (const [id, payer, payee, amount] of ledger) {
    // A commit that was never answered may have happened. From now on it must stay as it is.
    if (books.inDoubt.has(id)) books.committed.add(id);
    assert(books.committed.has(id), `Transfer ${id} was never committed`);
    balances[payer] -= amount;
    balances[payee] += amount;
  }
  books.inDoubt.clear();
  assertEquals(ledger.length, books.committed.size, "An acknowledged transfer is lost");
  for (const key of ["PRIMARY", "balance"]) {
    const [rows] = await client.query(
      `SELECT id, balance FROM accounts FORCE INDEX (\`${key}\`) WHERE balance > -1000000000`,
    );
    assertEquals(rows.sort(([left], [right]) => left - right), [...balances.entries()]);
  }
}

async function repeatUntilKilled(client, work, books) {
  try {
    while (true) await work(client, books);
  } catch (error) {
    if (!error.fatal && !/closed state/.test(error.message)) throw error;
  } finally {
    client.destroy();
  }
}

/** Returns how many transfers were committed, and how many totals were read. */
export async function runBank(kills, longestLife) {
  using folder = temporaryFolder();
  const books = { nextTransfer: 0, committed: new Set(), inDoubt: new Set(), totalsRead: 0 };
  for (let life = 0; life <= kills; life++) {
    await using server = await spawnServer([
      `--datadir=${folder.path}/data`,
      "-O",
      "innodb_buffer_pool_size=4M",
    ]);
    const connect = () => connectTo(server.port, { rowsAsArray: true });
    const auditor = await connect();
    if (life === 0) await openBank(auditor);
    await audit(auditor, books).finally(() => auditor.end());
    if (life === kills) break;

    const jobs = [...Array(CLIENTS).fill(transfer), readTotals];
    if (life % 3 === 2) jobs.push((client) => client.query("FLUSH TABLES"));
    const clients = await Promise.all(jobs.map(connect));
    const ends = Promise.allSettled(
      jobs.map((job, position) => repeatUntilKilled(clients[position], job, books)),
    );
    await new Promise((resolve) => setTimeout(resolve, longestLife * (1 + randomBelow(4)) / 4));
    await server.stop("SIGKILL");
    for (const end of await ends) if (end.status === "rejected") throw end.reason;
  }
  return { transfers: books.committed.size, totalsRead: books.totalsRead };
}

if (import.meta.main) {
  const kills = Number(Deno.args[0] ?? 50);
  const { transfers, totalsRead } = await runBank(kills, 1500);
  console.log(`${kills} kills, ${transfers} transfers, none lost; ${totalsRead} totals, all right`);
}
