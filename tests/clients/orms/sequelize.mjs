import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { DataTypes, Op, Sequelize, Transaction } from "sequelize";
import { connection } from "./connection.mjs";

const { user: username, ...address } = connection;
const sequelize = new Sequelize({
  dialect: "mysql",
  username,
  ...address,
  logging: false,
});
const schema = sequelize.getQueryInterface();

const Author = sequelize.define("author", {
  email: {
    type: DataTypes.STRING(80),
    allowNull: false,
    unique: "email",
    comment: "To write to",
  },
  active: { type: DataTypes.BOOLEAN, defaultValue: true },
  role: { type: DataTypes.ENUM("reader", "editor"), defaultValue: "reader" },
  balance: { type: DataTypes.DECIMAL(10, 2), defaultValue: 0 },
  rating: DataTypes.DOUBLE,
  weight: DataTypes.FLOAT,
  visits: DataTypes.BIGINT.UNSIGNED,
  born: DataTypes.DATEONLY,
  wakes: DataTypes.TIME,
  seen: DataTypes.DATE(3),
  profile: DataTypes.JSON,
  avatar: DataTypes.BLOB("medium"),
  token: DataTypes.UUID,
  home: DataTypes.GEOMETRY("POINT"),
}, { version: true });
const Post = sequelize.define("post", {
  title: { type: DataTypes.STRING, allowNull: false },
  body: DataTypes.TEXT,
}, {
  paranoid: true,
  indexes: [{ fields: ["title", { name: "body", length: 10 }] }],
});
const Tag = sequelize.define("tag", {
  name: { type: DataTypes.STRING(20), primaryKey: true },
});
Author.hasMany(Post, { onDelete: "CASCADE" });
Post.belongsTo(Author);
Post.belongsToMany(Tag, { through: "post_tags" });

// Creating
await sequelize.sync({ force: true });
const values = {
  email: "ann@example.com",
  active: false,
  role: "editor",
  balance: "12.50",
  rating: 4.25,
  weight: 0.1,
  visits: 2 ** 40,
  born: "1990-02-03",
  wakes: "06:30:00",
  seen: new Date("2024-05-06T07:08:09.123Z"),
  profile: { city: "La Paz", tags: ["a"] },
  avatar: Buffer.from([0, 255, 39]),
  token: "0b1c2d3e-0000-4000-8000-000000000001",
  home: { type: "Point", coordinates: [31, -114.5] },
};
const posts = [{ title: "Porpoises 🐬", tags: [{ name: "sea" }] }, {
  title: "Nets",
}];
const ann = await Author.create({ ...values, posts }, {
  include: { model: Post, include: Tag },
});
const [, isNew] = await Author.findOrCreate({
  where: { email: "bob@example.com" },
});
assert(isNew);
assert.deepEqual(
  (await Author.findByPk(1, { attributes: Object.keys(values) })).get(),
  values,
);

// Altering: a second sync finds nothing to change.
const describe = () =>
  Promise.all(["authors", "posts"].flatMap((table) => [
    schema.describeTable(table),
    schema.showIndex(table).then((indexes) => indexes.map(({ name }) => name).sort()),
    schema.getForeignKeyReferencesForTable(table)
      .then((keys) => keys.map((key) => [key.columnName, key.referencedTableName])),
  ]));
const created = await describe();
assert.deepEqual(created[5], [["authorId", "authors"]]);
assert.equal(created[0].role.type, "ENUM('reader','editor')");
await schema.addColumn("posts", "extra", {
  type: DataTypes.INTEGER,
  defaultValue: 3,
});
await schema.renameColumn("posts", "extra", "spare");
await schema.changeColumn("posts", "title", DataTypes.STRING(50));
await schema.removeColumn("authors", "rating");
await schema.addConstraint("posts", {
  type: "unique",
  fields: ["title"],
  name: "one_title",
});
await schema.removeConstraint("posts", "one_title");
assert.equal((await schema.describeTable("posts")).spare.defaultValue, "3");
await sequelize.sync({ alter: true });
assert.deepEqual(await describe(), created);

// Relations and queries
const { count, rows } = await Author.findAndCountAll({
  include: { model: Post, required: true, include: Tag },
  where: { profile: { city: "La Paz" } },
  order: ["id", [Post, "id"]],
  distinct: true,
  limit: 5,
});
assert.equal(count, 1);
assert.deepEqual(
  rows[0].posts.map((post) => [post.title, post.tags.map((tag) => tag.name)]),
  [["Porpoises 🐬", ["sea"]], ["Nets", []]],
);
const firsts = await Author.findAll({
  include: { model: Post, limit: 1 },
  order: ["id"],
});
assert.deepEqual(firsts.map((author) => author.posts.length), [1, 0]);
await Post.destroy({ where: { title: { [Op.regexp]: "^N" } } });
assert.deepEqual([
  await ann.countPosts(),
  await Post.count({ paranoid: false }),
], [1, 2]);
assert.equal(
  (await Author.upsert({ email: "bob@example.com", balance: 1 }))[1],
  false,
);
await assert.rejects(Author.create({ email: values.email }), (error) => {
  assert.deepEqual(error.fields, { email: values.email });
  return error.name === "SequelizeUniqueConstraintError";
});
await assert.rejects(Post.create({ title: "Lost", authorId: 99 }), {
  name: "SequelizeForeignKeyConstraintError",
  table: "authors",
  fields: ["authorId"],
});

// Transactions
const isolationLevel = Transaction.ISOLATION_LEVELS.SERIALIZABLE;
await sequelize.transaction({ isolationLevel }, async (transaction) => {
  const locked = await Author.findByPk(1, { transaction, lock: true });
  await locked.increment({ balance: 5 }, { transaction });
  const savepoint = await sequelize.transaction({ transaction });
  await Author.destroy({ where: {}, transaction: savepoint });
  await savepoint.rollback();
});
assert.equal(await Author.sum("balance"), 18.5);
ann.role = "reader";
await assert.rejects(ann.save(), { name: "SequelizeOptimisticLockError" });
await Author.destroy({ where: { id: 1 } });
assert.equal(await Post.count({ paranoid: false }), 0);

await schema.dropAllTables();
assert.deepEqual(await schema.showAllTables(), []);
await sequelize.close();
