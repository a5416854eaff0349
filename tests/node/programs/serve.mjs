// Opens a database for each line of options on standard input, and prints its port.
import process from "node:process";
import { createInterface } from "node:readline";
import { open } from "vaquita";

let db;
for await (const line of createInterface({ input: process.stdin })) {
  await db?.close();
  db = await open(JSON.parse(line));
  console.log(db.listen().port);
}
await db?.close();
