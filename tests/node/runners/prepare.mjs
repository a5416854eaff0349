// Migrates once, before any worker starts.
import process from "node:process";
import { open } from "vaquita";

export default async function prepare() {
  const db = await open({ sql: "CREATE TABLE pets (id SERIAL, name TEXT)" });
  await db.save(process.env.SAVED);
  await db.close();
}
