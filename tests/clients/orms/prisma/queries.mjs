import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { PrismaMariaDb } from "@prisma/adapter-mariadb";
import { Prisma, PrismaClient } from "@prisma/client";
import { connection } from "../connection.mjs";

const adapter = new PrismaMariaDb({ ...connection, allowPublicKeyRetrieval: true });
const prisma = new PrismaClient({ adapter });
for (const sql of readFileSync(new URL("tables.sql", import.meta.url), "utf8").split(";")) {
  await prisma.$executeRawUnsafe(sql);
}

// Every type comes back as it went in.
const ann = {
  email: "ann@example.com",
  active: false,
  role: "EDITOR",
  balance: new Prisma.Decimal("12.34"),
  rating: 0.1,
  visits: 2n ** 62n + 1n,
  born: new Date("1990-02-03"),
  seen: new Date("2024-05-06T07:08:09.123Z"),
  profile: { languages: ["no", "en"], address: { town: "Tromsø 🐬" } },
  avatar: new Uint8Array([0, 255, 39]),
};
assert.deepEqual(await prisma.author.create({ data: ann }), { id: 1, ...ann });

// Nested writes, and relations read in both ways.
const tagged = (...names) => ({
  connectOrCreate: names.map((name) => ({ where: { name }, create: { name } })),
});
await prisma.author.create({
  data: {
    email: "bob@example.com",
    posts: {
      create: [
        {
          title: "Porpoises",
          body: "The smallest porpoise",
          score: 7,
          tags: tagged("sea", "rare"),
        },
        { title: "Nets", body: "Fishing without gillnets", score: 2, tags: tagged("sea") },
      ],
    },
  },
});
await prisma.post.createMany({ data: [{ title: "Fjords", body: "Cold water", authorId: 1 }] });

for (const relationLoadStrategy of ["join", "query"]) {
  const tags = { select: { name: true }, orderBy: { name: "asc" } };
  const posts = { select: { title: true, tags }, orderBy: { score: "desc" }, take: 1 };
  assert.deepEqual(
    await prisma.author.findMany({
      relationLoadStrategy,
      select: { id: true, posts, _count: true },
      orderBy: { posts: { _count: "desc" } },
    }),
    [
      {
        id: 2,
        posts: [{ title: "Porpoises", tags: [{ name: "rare" }, { name: "sea" }] }],
        _count: { posts: 2 },
      },
      { id: 1, posts: [{ title: "Fjords", tags: [] }], _count: { posts: 1 } },
    ],
  );
  const { author } = await prisma.post.findUnique({
    relationLoadStrategy,
    where: { id: 3 },
    include: { author: true },
  });
  assert.deepEqual(author, { id: 1, ...ann });
}

// Filters, pages and aggregates.
async function titles(options) {
  const posts = await prisma.post.findMany({ orderBy: { id: "asc" }, ...options });
  return posts.map((post) => post.title).join();
}
const byProfile = (profile) => titles({ where: { author: { profile } } });
assert.equal(await titles({ where: { title: { contains: "ORP" } } }), "Porpoises");
assert.equal(await titles({ where: { body: { search: "+gillnets" } } }), "Nets");
assert.equal(await titles({ where: { tags: { every: { name: "sea" } } } }), "Nets,Fjords");
assert.equal(await titles({ cursor: { id: 1 }, skip: 1, take: 1 }), "Nets");
assert.equal(await byProfile({ path: "$.languages", array_contains: ["no"] }), "Fjords");
assert.equal(await byProfile({ path: "$.address.town", string_starts_with: "Trom" }), "Fjords");
assert.equal(await byProfile({ equals: Prisma.DbNull }), "Porpoises,Nets");
assert.deepEqual(
  await prisma.post.groupBy({
    by: "authorId",
    _avg: { score: true },
    having: { score: { _sum: { gt: 5 } } },
  }),
  [{ authorId: 2, _avg: { score: 4.5 } }],
);

// Changes, and the errors that Prisma knows by MySQL's numbers.
const raise = { balance: { increment: "0.66" } };
const raised = await prisma.author.upsert({
  where: { email: ann.email },
  create: ann,
  update: raise,
});
assert.equal(raised.balance.toString(), "13");
assert.deepEqual(
  await prisma.tag.createMany({ data: [{ name: "SEA" }, { name: "ice" }], skipDuplicates: true }),
  { count: 1 },
);
await assert.rejects(prisma.author.create({ data: ann }), { code: "P2002" });
await assert.rejects(prisma.post.update({ where: { id: 1 }, data: { authorId: 9 } }), {
  code: "P2003",
});
await assert.rejects(prisma.tag.create({ data: { name: "x".repeat(200) } }), { code: "P2000" });

await assert.rejects(
  prisma.$transaction(async (transaction) => {
    const locked = await transaction.$queryRaw`SELECT title FROM Post WHERE id = ${2} FOR UPDATE`;
    assert.deepEqual(locked, [{ title: "Nets" }]);
    assert.deepEqual(await transaction.post.deleteMany(), { count: 3 });
    throw new Error("Undo it");
  }, { isolationLevel: "Serializable", maxWait: 60_000, timeout: 60_000 }),
  /Undo it/,
);
await prisma.author.delete({ where: { id: 2 } });
assert.equal(await titles(), "Fjords");
await prisma.$disconnect();
