import { env } from "node:process";
import { relations, sql } from "drizzle-orm";
import * as mysql from "drizzle-orm/mysql-core";

/** The schema has a first and a second version. */
const isAltered = env.SCHEMA_VERSION !== "1";

export const authors = mysql.mysqlTable("authors", {
  id: mysql.int().autoincrement().primaryKey(),
  email: mysql.varchar({ length: isAltered ? 120 : 80 }).notNull().unique(),
  nick: mysql.char({ length: 10 }).default("anyone"),
  active: mysql.boolean(),
  role: mysql.mysqlEnum(["reader", "editor", ...isAltered ? ["owner"] : []])
    .default("reader"),
  balance: mysql.decimal({ precision: 10, scale: 2 }).notNull().default("0.00"),
  rating: mysql.double(),
  weight: mysql.float(),
  visits: mysql.bigint({ mode: "number", unsigned: true }),
  born: mysql.date({ mode: "string" }),
  wakes: mysql.time(),
  since: mysql.year(),
  seen: mysql.datetime({ fsp: 3 }),
  profile: mysql.json(),
  token: mysql.varbinary({ length: 16 }),
  created: mysql.timestamp().notNull().defaultNow(),
  updated: mysql.timestamp().defaultNow().onUpdateNow(),
});

export const posts = mysql.mysqlTable(
  "posts",
  {
    id: mysql.serial().primaryKey(),
    authorId: mysql.int("author_id").notNull().references(() => authors.id, {
      onDelete: "cascade",
    }),
    title: mysql.varchar({ length: 100 }).notNull(),
    body: mysql.text(),
    ...isAltered && { score: mysql.smallint().notNull().default(1) },
  },
  (table) => isAltered ? [mysql.index("by_title").on(table.title, table.score)] : [],
);

export const tags = mysql.mysqlTable("tags", {
  postId: mysql.bigint("post_id", { mode: "number", unsigned: true }).notNull()
    .references(() => posts.id, { onDelete: "cascade" }),
  name: mysql.varchar({ length: 20 }).notNull(),
}, (table) => [
  // No server keeps the name of a primary key, and this is the one that drizzle-kit assumes.
  mysql.primaryKey({ name: "tags_post_id_name", columns: [table.postId, table.name] }),
  mysql.check("named", sql`${table.name} <> ''`),
]);

export const authorRelations = relations(
  authors,
  ({ many }) => ({ posts: many(posts) }),
);
export const postRelations = relations(posts, ({ one, many }) => ({
  author: one(authors, { fields: [posts.authorId], references: [authors.id] }),
  tags: many(tags),
}));
export const tagRelations = relations(tags, ({ one }) => ({
  post: one(posts, { fields: [tags.postId], references: [posts.id] }),
}));
