import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import createKnex from "knex";
import { connection } from "./connection.mjs";

const knex = createKnex({
  client: "mysql2",
  connection: { ...connection, dateStrings: true },
});

const migrations = {
  create: {
    up: () =>
      knex.schema.createTable("authors", (table) => {
        table.increments();
        table.string("email", 80).notNullable().unique().comment(
          "Where to write",
        );
        table.string("nick", 20).defaultTo("it's me");
        table.boolean("active").notNullable().defaultTo(true);
        table.enu("role", ["reader", "editor"]).defaultTo("reader");
        table.decimal("balance", 10, 2).defaultTo(0);
        table.double("rating");
        table.float("weight");
        table.bigInteger("visits").unsigned();
        table.date("born");
        table.time("wakes");
        table.datetime("seen", { precision: 3 });
        table.json("profile").defaultTo({ tags: [] });
        table.binary("avatar");
        table.uuid("token").defaultTo(knex.fn.uuid());
        table.timestamps(true, true);
        table.comment("People who write");
      }).createTable("posts", (table) => {
        table.bigIncrements();
        table.integer("author").unsigned().notNullable().references(
          "authors.id",
        )
          .onDelete("CASCADE");
        table.string("title").notNullable().index();
        table.text("body", "mediumtext");
        table.integer("score").defaultTo(0).checkBetween(
          [0, 100],
          "score_range",
        );
      }),
    down: () => knex.schema.dropTable("posts").dropTable("authors"),
  },
  alter: {
    up: () =>
      knex.schema.alterTable("posts", (table) => {
        table.renameColumn("author", "author_id");
      }).alterTable("posts", (table) => {
        table.string("slug", 40).after("title");
        table.string("title", 100).notNullable().defaultTo("").alter();
        table.unique(["author_id", "slug"]);
        table.dropIndex("title");
        table.index("body", "body_words", { indexType: "FULLTEXT" });
      }).alterTable("authors", (table) => {
        table.dropColumn("weight");
        table.setNullable("email");
      }),
    down: () =>
      knex.schema.alterTable(
        "posts",
        (table) => table.dropChecks("score_range"),
      ),
  },
};
const migrationSource = {
  getMigrations: () => Promise.resolve(Object.keys(migrations)),
  getMigrationName: (name) => name,
  getMigration: (name) => ({
    up: (transaction) => migrations[name].up().transacting(transaction),
    down: (transaction) => migrations[name].down().transacting(transaction),
  }),
};

// Creating and altering, with rows in place
await knex.migrate.up({ migrationSource });
const ann = {
  email: "ann@example.com",
  balance: "12.50",
  rating: 4.25,
  visits: 2 ** 40,
  born: "1990-02-03",
  wakes: "06:30:00",
  seen: "2024-05-06 07:08:09.123",
  avatar: Buffer.from([0, 255, 39]),
};
assert.deepEqual(
  await knex("authors").insert([ann, { email: "bob@example.com" }]),
  [1],
);
await knex("posts").insert([
  { author: 1, title: "Porpoises 🐬", body: "small and shy", score: 7 },
  { author: 1, title: "Nets", body: "gillnets drown porpoises", score: 9 },
]);
await knex.migrate.latest({ migrationSource });
assert.deepEqual((await knex.migrate.list({ migrationSource }))[1], []);

// Reading it back
assert.deepEqual(await knex("posts").columnInfo(), {
  id: { defaultValue: null, type: "bigint", maxLength: null, nullable: false },
  author_id: {
    defaultValue: null,
    type: "int",
    maxLength: null,
    nullable: false,
  },
  title: { defaultValue: "", type: "varchar", maxLength: 100, nullable: false },
  slug: { defaultValue: null, type: "varchar", maxLength: 40, nullable: true },
  body: {
    defaultValue: null,
    type: "mediumtext",
    maxLength: 16777215,
    nullable: true,
  },
  score: { defaultValue: "0", type: "int", maxLength: null, nullable: true },
});
assert.equal(await knex.schema.hasColumn("authors", "weight"), false);
assert.deepEqual(
  await knex("authors").first(Object.keys(ann)).where({ id: 1 }),
  ann,
);
const bob = await knex("authors").first().where({ id: 2 });
assert.deepEqual([bob.nick, bob.active, bob.role], ["it's me", 1, "reader"]);
assert.deepEqual(bob.profile, { tags: [] });
assert.match(bob.token, /^[0-9a-f-]{36}$/);

// Relations and queries
assert.deepEqual(
  await knex("authors as a").leftJoin("posts as p", "p.author_id", "a.id")
    .select("a.id")
    .count({ posts: "p.id" }).sum({ score: "p.score" }).groupBy("a.id").orderBy(
      "score",
      "desc",
    ),
  [{ id: 1, posts: 2, score: "16" }, { id: 2, posts: 0, score: null }],
);
assert.deepEqual(
  await knex.with("best", knex("posts").select("title").rank("place", "score"))
    .from("best").where("place", 1).pluck("title"),
  ["Porpoises 🐬"],
);
assert.deepEqual(await knex("posts").whereILike("title", "p%").pluck("title"), [
  "Porpoises 🐬",
]);
await knex("authors").insert({ email: ann.email, profile: '{"age":3}' })
  .onConflict().merge();
assert.deepEqual(
  await knex("authors").whereJsonPath("profile", "$.age", ">", 2).pluck("id"),
  [1],
);
await assert.rejects(knex("posts").insert({ author_id: 9 }), {
  code: "ER_NO_REFERENCED_ROW_2",
});
await assert.rejects(knex("posts").update({ score: 101 }), { errno: 3819 });

// Transactions
await knex.transaction(async (outer) => {
  await outer("authors").where({ id: 2 }).forUpdate();
  await outer("authors").where({ id: 2 }).increment("balance", 5);
  assert.deepEqual(await knex("authors").forUpdate().skipLocked().pluck("id"), [
    1,
  ]);
  await assert.rejects(
    outer.transaction(async (inner) => {
      await inner("posts").delete();
      await inner("authors").insert({ email: ann.email });
    }),
    { code: "ER_DUP_ENTRY" },
  );
}, { isolationLevel: "read committed" });
assert.deepEqual(await knex("authors").orderBy("id").pluck("balance"), [
  "12.50",
  "5.00",
]);
assert.deepEqual(await knex("posts").count({ rows: "*" }), [{ rows: 2 }]);
await knex("authors").where({ id: 1 }).delete();
assert.deepEqual(await knex("posts"), []);

await knex.migrate.rollback({ migrationSource }, true);
assert.equal(await knex.schema.hasTable("authors"), false);
await knex.destroy();
