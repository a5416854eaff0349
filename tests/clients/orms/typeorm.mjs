import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { DataSource, EntitySchema, In, Like } from "typeorm";
import { connection } from "./connection.mjs";

const id = { type: "int", primary: true, generated: true };
const optional = (type, more) => ({ type, nullable: true, ...more });

function entities(isAltered) {
  const author = {
    name: "author",
    columns: {
      id,
      email: {
        type: "varchar",
        length: 80,
        unique: true,
        comment: "Where to write",
      },
      nick: {
        type: "varchar",
        length: 20,
        default: isAltered ? "nobody" : "anyone",
      },
      active: { type: "boolean", default: true },
      role: {
        type: "enum",
        enum: ["reader", "editor", ...isAltered ? ["owner"] : []],
      },
      flags: { type: "set", enum: ["a", "b"], default: ["a"] },
      balance: { type: "decimal", precision: 10, scale: 2, default: 0 },
      rating: optional("double"),
      weight: optional("float"),
      visits: optional("bigint", { unsigned: true }),
      born: optional("date"),
      wakes: optional("time"),
      since: optional("year"),
      seen: optional("datetime", { precision: 3 }),
      profile: optional("json"),
      avatar: optional("blob"),
      code: optional("char", {
        length: 2,
        charset: "latin1",
        collation: "latin1_bin",
      }),
      home: optional("point"),
      token: { type: "uuid", generated: "uuid" },
      shout: optional("varchar", {
        asExpression: "upper(`email`)",
        generatedType: "STORED",
      }),
      touched: {
        type: "timestamp",
        default: () => "CURRENT_TIMESTAMP",
        onUpdate: "CURRENT_TIMESTAMP",
      },
      created: { createDate: true },
      updated: { updateDate: true },
      version: { type: "int", version: true },
    },
    relations: {
      posts: {
        type: "one-to-many",
        target: "post",
        inverseSide: "author",
        cascade: true,
      },
    },
  };
  const post = {
    name: "post",
    columns: {
      id,
      title: { type: "varchar" },
      [isAltered ? "content" : "body"]: optional("text"),
      deleted: { deleteDate: true, nullable: true },
    },
    indices: [
      { columns: ["title", "author"], unique: isAltered },
      { columns: ["title"], fulltext: true },
    ],
    relations: {
      author: {
        type: "many-to-one",
        target: "author",
        inverseSide: "posts",
        onDelete: isAltered ? "CASCADE" : "RESTRICT",
      },
      tags: {
        type: "many-to-many",
        target: "tag",
        joinTable: true,
        cascade: true,
      },
    },
  };
  const tag = {
    name: "tag",
    columns: {
      id,
      name: { type: "varchar" },
      ...isAltered && { uses: { type: "smallint", default: 1 } },
    },
  };
  const view = {
    name: "titles",
    type: "view",
    expression: "SELECT title FROM post",
    columns: { title: { type: "varchar" } },
  };
  return [author, post, tag, view].map((options) => new EntitySchema(options));
}

/** Brings the database in line with the entities, and checks that nothing then differs. */
async function synchronize(isAltered) {
  const { user: username, ...address } = connection;
  const source = await new DataSource({
    type: "mysql",
    username,
    ...address,
    legacySpatialSupport: false,
    entities: entities(isAltered),
    synchronize: true,
  }).initialize();
  const { upQueries } = await source.driver.createSchemaBuilder().log();
  assert.deepEqual(upQueries.map(({ query }) => query), []);
  return source;
}

// Creating and altering, with rows in place
const values = {
  email: "ann@example.com",
  active: false,
  role: "editor",
  flags: ["a", "b"],
  balance: "12.50",
  rating: 4.25,
  weight: 0.1,
  visits: "18446744073709551615",
  born: "1990-02-03",
  wakes: "06:30:00",
  since: 2001,
  seen: new Date("2024-05-06T07:08:09.123Z"),
  profile: { city: "La Paz" },
  avatar: Buffer.from([0, 255, 39]),
  code: "é",
  home: "POINT(31 -114.5)",
};
const first = await synchronize(false);
await first.manager.save("author", [{
  ...values,
  posts: [{ title: "Porpoises 🐬", body: "shy", tags: [{ name: "sea" }] }, {
    title: "Nets",
  }],
}, { email: "bob@example.com", role: "reader" }]);
await first.destroy();
const source = await synchronize(true);
const [authors, posts] = ["author", "post"].map((name) => source.getRepository(name));

// Relations and queries
const [[ann], count] = await authors.findAndCount({
  where: { email: Like("ann%") },
  relations: { posts: { tags: true } },
  order: { posts: { title: "DESC" } },
  take: 5,
});
assert.equal(count, 1);
assert.deepEqual(ann, {
  ...ann,
  ...values,
  nick: "anyone",
  shout: "ANN@EXAMPLE.COM",
});
assert.deepEqual(
  ann.posts.map(({ title, content, tags }) => [title, content, tags]),
  [["Porpoises 🐬", "shy", [{ id: 1, name: "sea", uses: 1 }]], [
    "Nets",
    null,
    [],
  ]],
);
await posts.softDelete({ title: In(["Nets"]) });
assert.deepEqual([
  await posts.count(),
  (await source.manager.find("titles")).length,
], [1, 2]);
await authors.upsert({ id: 2, email: "bob@example.com", role: "owner" }, [
  "email",
]);
assert.equal((await authors.findOneBy({ id: 2 })).role, "owner");

// Transactions
await source.transaction("READ COMMITTED", async (manager) => {
  await manager.findOne("author", {
    where: { id: 2 },
    lock: { mode: "pessimistic_write" },
  });
  await manager.increment("author", { id: 2 }, "balance", 5);
  await assert.rejects(
    manager.transaction(async (inner) => {
      await inner.delete("author", 1);
      await inner.insert("post", { title: "Lost", author: { id: 1 } });
    }),
    { code: "ER_NO_REFERENCED_ROW_2" },
  );
});
assert.equal(await authors.sum("balance"), 17.5);
await authors.delete(1);
assert.equal(await posts.count({ withDeleted: true }), 0);

await source.dropDatabase();
assert.deepEqual(await source.query("SHOW TABLES"), []);
await source.destroy();
