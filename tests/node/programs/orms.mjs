// Each library reaches the engine with no socket, through a pool of mysql2.
import { eq } from "drizzle-orm";
import { int, mysqlTable, text } from "drizzle-orm/mysql-core";
import { drizzle } from "drizzle-orm/mysql2";
import createKnex from "knex";
import { Kysely, MysqlDialect } from "kysely";
import mysql from "mysql2";
import assert from "node:assert/strict";
import { DataTypes, Sequelize } from "sequelize";
import { DataSource, EntitySchema } from "typeorm";
import { open } from "vaquita";

const LIBRARIES = {
  async knex(options) {
    const knex = createKnex({ client: "mysql2", connection: options });
    await knex.schema.alterTable("pets", (table) => table.integer("age"));
    await knex.transaction((transaction) => transaction("pets").insert({ name: "Rex" }));
    const { name } = await knex("pets").first();
    await knex.destroy();
    return name;
  },
  async drizzle(options) {
    const pets = mysqlTable("pets", { id: int().autoincrement().primaryKey(), name: text() });
    const client = mysql.createPool(options).promise();
    const db = drizzle({ client });
    await db.transaction((transaction) => transaction.insert(pets).values({ name: "Rex" }));
    const [{ name }] = await db.select().from(pets).where(eq(pets.id, 1));
    await client.end();
    return name;
  },
  async sequelize({ database, user, password, stream }) {
    const settings = { dialect: "mysql", dialectOptions: { stream }, logging: false };
    const sequelize = new Sequelize(database, user, password, settings);
    const Pet = sequelize.define("pet", { name: DataTypes.TEXT }, { timestamps: false });
    await sequelize.sync({ alter: true });
    await sequelize.transaction((transaction) => Pet.create({ name: "Rex" }, { transaction }));
    const { name } = await Pet.findByPk(1);
    await sequelize.close();
    return name;
  },
  async typeorm(options) {
    const columns = { id: { type: "int", primary: true, generated: true }, name: { type: "text" } };
    const source = await new DataSource({
      type: "mysql",
      database: options.database,
      extra: options,
      entities: [new EntitySchema({ name: "pets", columns })],
      synchronize: true,
    }).initialize();
    await source.transaction((manager) => manager.save("pets", { name: "Rex" }));
    const { name } = await source.manager.findOneBy("pets", { id: 1 });
    await source.destroy();
    return name;
  },
  async kysely(options) {
    const db = new Kysely({ dialect: new MysqlDialect({ pool: mysql.createPool(options) }) });
    await db.transaction().execute((each) =>
      each.insertInto("pets").values({ name: "Rex" }).execute()
    );
    const { name } = await db.selectFrom("pets").selectAll().executeTakeFirst();
    await db.destroy();
    return name;
  },
};

const db = await open({
  dialect: "mysql-8.4",
  database: "my_shop",
  user: "shop",
  password: "p@ss",
  sql: "CREATE TABLE pets (id INT AUTO_INCREMENT PRIMARY KEY, name TEXT)",
});
for (const [library, use] of Object.entries(LIBRARIES)) {
  const fork = await db.fork();
  assert.equal(await use(fork.driverOptions()), "Rex", library);
  assert.deepEqual((await fork.query("SELECT name FROM pets")).rows, [{ name: "Rex" }]);
  await fork.close();
}
await db.close();
