import mysql from "mysql2/promise";
import { type Database, open, SqlError, start, types } from "vaquita";

const db: Database = await open({ clock: new Date(), sql: ["DO 1"] });
const { rows } = await db.query<{ n: number }>("SELECT ? AS n", [1]);
db.defineFunction("F", {
  parameters: [types.TEXT],
  returns: types.TEXT,
  evaluate: (text: string) => text,
});
mysql.createPool(db.driverOptions());
export const used: [number, string, number] = [
  rows[0].n,
  (await (await start()).fork()).url,
  await db.exec("?").then(() => 0, (error) => error instanceof SqlError ? error.errno : 0),
];
