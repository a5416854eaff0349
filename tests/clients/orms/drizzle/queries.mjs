import assert from "node:assert/strict";
import { count, desc, eq, sql, sum, TransactionRollbackError } from "drizzle-orm";
import { drizzle } from "drizzle-orm/mysql2";
import { connection } from "../connection.mjs";
import * as schema from "./schema.mjs";

const { authors, posts, tags } = schema;
const db = drizzle({ connection, schema, mode: "default" });

const values = {
  email: "ann@example.com",
  active: true,
  role: "owner",
  balance: "12.50",
  rating: 4.25,
  weight: 0.5,
  visits: 2 ** 40,
  born: "1990-02-03",
  wakes: "06:30:00",
  since: 2001,
  seen: new Date("2024-05-06T07:08:09.123Z"),
  profile: { city: "La Paz" },
  token: "abc",
};
assert.deepEqual(
  await db.insert(authors).values([values, { email: "bob@example.com" }])
    .$returningId(),
  [{ id: 1 }, { id: 2 }],
);
await db.insert(posts).values(
  ["Porpoises 🐬", "Nets"].map((title) => ({ authorId: 1, title })),
);
await db.insert(tags).values([{ postId: 1, name: "sea" }, {
  postId: 1,
  name: "rare",
}]);
const [ann] = await db.select().from(authors).where(
  eq(authors.id, sql.placeholder("id")),
)
  .prepare().execute({ id: 1 });
assert.deepEqual(ann, { ...ann, ...values, nick: "anyone" });

// Relations: by LATERAL joins, and by correlated subqueries in the other mode
for (
  const reader of [
    db,
    drizzle({ client: db.$client, schema, mode: "planetscale" }),
  ]
) {
  const found = await reader.query.authors.findMany({
    columns: { id: true },
    orderBy: authors.id,
    with: {
      posts: {
        columns: { title: true },
        orderBy: desc(posts.id),
        limit: 5,
        with: {
          tags: { columns: { name: true }, orderBy: tags.name },
          author: { columns: { balance: true, seen: true } },
        },
      },
    },
  });
  const author = { balance: "12.5", seen: values.seen };
  assert.deepEqual(found, [{
    id: 1,
    posts: [
      { title: "Nets", tags: [], author },
      {
        title: "Porpoises 🐬",
        tags: [{ name: "rare" }, { name: "sea" }],
        author,
      },
    ],
  }, { id: 2, posts: [] }]);
}
assert.deepEqual(
  await db.select({
    id: authors.id,
    posts: count(posts.id),
    score: sum(posts.score),
  }).from(authors)
    .leftJoin(posts, eq(posts.authorId, authors.id)).groupBy(authors.id)
    .orderBy(authors.id),
  [{ id: 1, posts: 2, score: "2" }, { id: 2, posts: 0, score: null }],
);

// Transactions
await db.transaction(async (outer) => {
  await outer.select().from(authors).where(eq(authors.id, 2)).for("update", {
    noWait: true,
  });
  await outer.insert(authors).values({ email: "bob@example.com" })
    .onDuplicateKeyUpdate({ set: { balance: sql`${authors.balance} + 5` } });
  await assert.rejects(
    outer.transaction(async (inner) => {
      await inner.delete(authors);
      inner.rollback();
    }),
    TransactionRollbackError,
  );
}, { isolationLevel: "repeatable read", withConsistentSnapshot: true });
assert.deepEqual(await db.select({ all: sum(authors.balance) }).from(authors), [
  { all: "17.50" },
]);
await db.delete(authors).where(eq(authors.id, 1));
assert.equal(await db.$count(tags), 0);
await db.$client.promise().end();
