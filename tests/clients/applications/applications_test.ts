// Debian's WordPress and Adminer, served by PHP on loopback and used through a browser.
import { assertEquals } from "@std/assert";
import { eventually, temporaryFolder } from "../../support/server.ts";
import { type Database, pathOf, run, startDatabase } from "../support.ts";

/** Serves a folder while a script uses it. Gives PHP's log, which has the errors too. */
async function useSite(
  database: Database,
  root: string,
  script: string,
): Promise<string> {
  using sessions = temporaryFolder();
  const settings = [
    "log_errors=1",
    "opcache.enable_cli=1",
    `session.save_path=${sessions.path}`,
  ];
  const php = new Deno.Command("php", {
    args: [
      ...settings.flatMap((setting) => ["-d", setting]),
      "-S",
      "127.0.0.1:0",
      "-t",
      root,
    ],
    env: database.environment,
    stdin: "null",
    stdout: "null",
    stderr: "piped",
  }).spawn();
  let log = "";
  const logging = php.stderr.pipeThrough(new TextDecoderStream())
    .pipeTo(new WritableStream({ write: (text) => void (log += text) }));
  try {
    await eventually(() => log.includes("started"));
    const [SITE_URL] = /http:\/\/[\d.:]+/.exec(log)!;
    await database.run("node", [pathOf(`applications/${script}`)], {
      env: { SITE_URL },
    });
  } finally {
    await php[Symbol.asyncDispose]();
    await logging;
  }
  return log;
}

Deno.test("WordPress", async () => {
  await using database = await startDatabase();
  using folder = temporaryFolder();
  const root = `${folder.path}/site`;
  await run("cp", ["-RL", "/usr/share/wordpress", root]);
  Deno.copyFileSync(
    pathOf("applications/wp-config.php"),
    `${root}/wp-config.php`,
  );

  const log = await useSite(database, root, "wordpress.mjs");
  const upkeepLog = `${folder.path}/upkeep.log`;
  Deno.writeTextFileSync(upkeepLog, "");
  const changes = await database.run("php", [
    ...["-d", "log_errors=1", "-d", `error_log=${upkeepLog}`],
    pathOf("applications/wordpress_upkeep.php"),
  ], { cwd: root });
  assertEquals(
    (log + Deno.readTextFileSync(upkeepLog)).match(
      /.*(database|Fatal) error.*/g,
    ),
    null,
  );
  assertEquals(changes, "[]");
  assertEquals(
    await database.rows(
      "SELECT comment_count FROM wp_posts WHERE post_name LIKE 'vaquitas%'",
    ),
    [[1]],
  );
});

const ZOO = [
  "CREATE TABLE seas (id INT PRIMARY KEY, name VARCHAR(40) NOT NULL UNIQUE)",
  `CREATE TABLE animals (
    id INT UNSIGNED AUTO_INCREMENT PRIMARY KEY, name VARCHAR(40) NOT NULL COMMENT 'In English',
    weight DECIMAL(8,2) DEFAULT 1, status ENUM('safe', 'rare') NOT NULL DEFAULT 'safe',
    seen DATETIME DEFAULT CURRENT_TIMESTAMP, facts JSON, tag BINARY(2), is_tame BIT(1), notes TEXT,
    sea_id INT, KEY (name), FOREIGN KEY (sea_id) REFERENCES seas (id) ON DELETE SET NULL)`,
  "INSERT INTO seas VALUES (1, 'Gulf of California')",
  `INSERT INTO animals (name, status, facts, tag, is_tame, sea_id) VALUES
    ('Vaquita 🐬', 'rare', '{"left": 10}', 0x00ff, 0, 1), ('Orca', 'safe', '[]', 'ab', 1, 1),
    ('Narwhal', 'safe', NULL, NULL, NULL, NULL)`,
  "CREATE VIEW rare AS SELECT name FROM animals WHERE status = 'rare'",
  "CREATE TRIGGER tidy BEFORE INSERT ON animals FOR EACH ROW SET NEW.name = TRIM(NEW.name)",
  "CREATE DEFINER = app@localhost PROCEDURE forget(n INT) DELETE FROM animals WHERE id = n",
];

Deno.test("Adminer", async () => {
  await using database = await startDatabase();
  for (const sql of ZOO) await database.rows(sql);
  await useSite(database, "/usr/share/adminer", "adminer.mjs");
  assertEquals(
    await database.rows(
      "SELECT name, HEX(tag), is_tame + 0 FROM animals ORDER BY id",
    ),
    [
      ["Vaquita 🐬", "00FF", 0],
      ["Orca ('killer' whale)", "6162", 1],
      ["Narwhal", null, null],
    ],
  );
});
