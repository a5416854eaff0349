// Each ORM creates a schema, alters it, reads it back, and uses relations and transactions.
import { assertEquals, assertMatch } from "@std/assert";
import { temporaryFolder } from "../../support/server.ts";
import { pathOf, PYTHON, startDatabase } from "../support.ts";

for (const name of ["Knex", "Sequelize", "TypeORM"]) {
  Deno.test(name, async () => {
    await using database = await startDatabase();
    await database.run("node", [pathOf(`orms/${name.toLowerCase()}.mjs`)]);
  });
}

Deno.test("Drizzle with drizzle-kit", async () => {
  await using database = await startDatabase();
  using folder = temporaryFolder();
  const { user, password, port } = database;
  const kit = (command: string, version: string, ...flags: string[]) =>
    database.run("node", [
      "node_modules/drizzle-kit/bin.cjs",
      command,
      "--dialect=mysql",
      `--url=mysql://${user}:${password}@127.0.0.1:${port}/app`,
      ...flags,
    ], { cwd: pathOf("."), env: { SCHEMA_VERSION: version } });
  const push = (version: string) =>
    kit("push", version, "--schema=orms/drizzle/schema.mjs", "--verbose");

  assertMatch(await push("1"), /Changes applied/);
  assertMatch(await push("1"), /No changes detected/);
  assertMatch(await push("2"), /Changes applied/);
  assertMatch(await push("2"), /No changes detected/);
  await database.run("node", [pathOf("orms/drizzle/queries.mjs")]);

  await kit("pull", "2", `--out=${folder.path}`);
  const { tables } = JSON.parse(
    Deno.readTextFileSync(`${folder.path}/meta/0000_snapshot.json`),
  );
  assertEquals(Object.keys(tables), ["authors", "posts", "tags"]);
  assertEquals(tables.posts.indexes.by_title.columns, ["title", "score"]);
  assertEquals(
    tables.posts.foreignKeys.posts_author_id_authors_id_fk.onDelete,
    "cascade",
  );
});

Deno.test("Prisma Client", async () => {
  await using database = await startDatabase();
  await database.run("node", [
    "node_modules/prisma/build/index.js",
    "generate",
    "--schema=orms/prisma/schema.prisma",
  ], {
    cwd: pathOf("."),
    // It would otherwise call home, and download an engine that `generate` does not need.
    env: { CHECKPOINT_DISABLE: "1", PRISMA_SCHEMA_ENGINE_BINARY: "/bin/false" },
  });
  await database.run("node", [pathOf("orms/prisma/queries.mjs")]);
});

Deno.test("Laravel", async () => {
  await using database = await startDatabase();
  await database.run("php", [pathOf("orms/laravel.php")]);
});

Deno.test("Django", async () => {
  await using database = await startDatabase();
  using folder = temporaryFolder();
  // Django writes its migrations to a package of this name.
  Deno.mkdirSync(`${folder.path}/blog_migrations`);
  Deno.writeTextFileSync(`${folder.path}/blog_migrations/__init__.py`, "");
  const manage = (version: string, ...args: string[]) =>
    database.run(PYTHON, ["-m", "django", ...args], {
      env: {
        PYTHONPATH: `${pathOf("orms/django")}:${folder.path}`,
        DJANGO_SETTINGS_MODULE: "settings",
        SCHEMA_VERSION: version,
      },
    });

  for (const version of ["1", "2"]) {
    await manage(version, "makemigrations", "--no-input", "blog");
    await manage(version, "migrate");
    await manage(version, "exercise");
  }
  assertMatch(
    await manage("2", "inspectdb"),
    /author = models.ForeignKey\(BlogAuthor/,
  );
  await manage("2", "flush", "--no-input");
  await manage("2", "migrate", "blog", "zero");
  assertEquals(await database.rows("SHOW TABLES LIKE 'blog%'"), []);
});

for (const driver of ["mysqldb", "pymysql"]) {
  Deno.test(`SQLAlchemy with Alembic, over ${driver}`, async () => {
    await using database = await startDatabase();
    await database.run(PYTHON, [pathOf("orms/sqlalchemy_alembic.py"), driver]);
  });
}
