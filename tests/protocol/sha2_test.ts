// The whole exchange of caching_sha2_password, its cache, and the keys that it needs.
import { assert, assertEquals, assertMatch, assertRejects } from "@std/assert";
import fc from "fast-check";
import { Credentials } from "../../src/access/mod.ts";
import { saltedHash } from "../../src/access/salted_hash.ts";
import { runToEnd } from "../../src/base/task.ts";
import { overheard } from "../support/error_log.ts";
import { connectTo, spawnServer, startServer, temporaryFolder } from "../support/server.ts";

const SHA2 = "caching_sha2_password";
/** What MySQL 8.4 made of `secret`. */
const MYSQL_HASH =
  '$A$005$\x01>\x18\x11RsyJ<3+D\x06"ptNKHQnMDEV55msWvq9u8IkahwM9u7ax5f59t/2CF7Rt4E0E2';
const NATIVE_HASH = "*14E65567ABDB5135D0CFD9A70B3032C179A49EE7";
const encode = (text) => new TextEncoder().encode(text);

Deno.test("the salted hash is MySQL's, and is computed in many short steps", () => {
  assertEquals(runToEnd(saltedHash(encode("secret"), MYSQL_HASH)), MYSQL_HASH);
  assert([...saltedHash(encode("secret"))].length >= 100);
});

Deno.test("every form of a password's hashes accepts it, and no other", () => {
  const passwords = fc.string({ unit: "grapheme", minLength: 1, maxLength: 120, size: "max" });
  const property = fc.property(passwords, fc.boolean(), (password, keepsOnlySalted) => {
    const { allHashes } = runToEnd(Credentials.ofPassword(password, keepsOnlySalted));
    const matches = (text) => runToEnd(Credentials.ofHash(allHashes).matchesPassword(encode(text)));
    assertEquals([matches(password), matches(`${password}x`)], [true, false]);
  });
  fc.assert(property, { seed: 1, numRuns: 10 });
});

Deno.test("a client with only the newer method logs in to every kind of account", async (test) => {
  await using server = await startServer();
  const root = await server.connect();
  const logIn = async (user, password = "secret") =>
    (await server.raw({ user, password, plugin: SHA2 })).exchange;
  const refusal = async (user, password) =>
    (await assertRejects(() => logIn(user, password))).errno;
  await root.query(`CREATE USER salted IDENTIFIED WITH ${SHA2} AS ?`, [MYSQL_HASH]);
  await root.query(`CREATE USER old IDENTIFIED BY PASSWORD '${NATIVE_HASH}'`);
  await root.query("CREATE USER usual IDENTIFIED BY 'secret', open");

  await test.step("the password itself is asked for once, unless a digest is stored", async () => {
    for (const user of ["salted", "old"]) {
      assertEquals(await refusal(user, "wrong"), 1045);
      assertEquals([await logIn(user), await logIn(user)], ["full", "fast"]);
      assertEquals(await refusal(user, "wrong"), 1045);
    }
    assertEquals([await logIn("usual"), await logIn("open", "")], ["fast", undefined]);
    assertEquals([await refusal("open", "any"), await refusal("salted", "")], [1045, 1045]);
  });

  await test.step("the cache outlives other accounts' changes, but not its own", async () => {
    await root.query("CREATE USER other");
    assertEquals(await logIn("salted"), "fast");
    for (
      const statements of [
        ["FLUSH PRIVILEGES"],
        ["RENAME USER salted TO moved", "RENAME USER moved TO salted"],
        ["DROP USER salted", `CREATE USER salted IDENTIFIED WITH ${SHA2} AS ?`],
      ]
    ) {
      for (const sql of statements) await root.query(sql, [MYSQL_HASH]);
      assertEquals(await logIn("salted"), "full", statements[0]);
    }
    await root.query("SET PASSWORD FOR old = ?", ["*".padEnd(41, "1")]);
    assertEquals(await refusal("old", "secret"), 1045);
  });

  await test.step("a policy keeps only the salted hash, and TLS carries the password", async () => {
    await root.query("SET GLOBAL authentication_policy = '*,,'");
    await root.query("CREATE USER strict IDENTIFIED BY 'sécret'");
    const [[row]] = await root.query(
      "SELECT plugin, Password, Password_sha2, authentication_string AS hash FROM mysql.user WHERE User = 'strict'",
    );
    assertMatch(row.hash, /^\$A\$005\$.{63}$/);
    assertEquals(Object.values(row), [SHA2, "$A$", `$A$::${row.hash}`, row.hash]);
    const login = { user: "strict", password: "sécret" };
    await assertRejects(() => server.connect(login), Error, "RSA public key");
    const client = await server.connect({ ...login, ssl: { rejectUnauthorized: false } });
    await client.changeUser({ user: "salted", password: "secret" });
    await server.connect(login);
  });

  await test.step("a pool that opens all at once is not taken for guessing", async () => {
    await root.query("FLUSH PRIVILEGES");
    await Promise.all(Array.from({ length: 12 }, () => logIn("salted")));
  });
});

Deno.test("keys are made at the first need, private, out of SQL's reach, and kept", async () => {
  using folder = temporaryFolder();
  const flags = [`--datadir=${folder.path}`, "--secure-file-priv="];
  const keyFiles = () =>
    [...Deno.readDirSync(folder.path)].map(({ name }) => name).filter((name) => /pem$/.test(name));
  const read = (name) => Deno.readTextFileSync(`${folder.path}/${name}`);
  const askForKey = async (port, ssl) => {
    const client = await connectTo(port, { ssl, rowsAsArray: true });
    const [[[, key]]] = await client.query("SHOW STATUS LIKE 'Caching_sha2%key'");
    const [[[loaded]]] = await client.query("SELECT LOAD_FILE(?)", [
      `${folder.path}/server-key.pem`,
    ]);
    await client.end();
    assertEquals([key, loaded], [read("public_key.pem"), null]);
    return key;
  };

  await using first = await spawnServer(flags);
  assertEquals(keyFiles(), []);
  const key = await askForKey(first.port, { rejectUnauthorized: false });
  const modes = keyFiles().map((name) => Deno.statSync(`${folder.path}/${name}`).mode & 0o777);
  assertEquals(modes, [0o600, 0o600, 0o600, 0o600]);
  await first.stop();
  await using second = await spawnServer(flags);
  assertEquals(
    await askForKey(second.port, { ca: read("server-cert.pem"), verifyIdentity: true }),
    key,
  );
});

Deno.test("a damaged key is reported and left alone, and TLS still works", async () => {
  const notices = [];
  await using server = await startServer({
    errorLog: overheard(({ message }) => notices.push(message)),
  });
  const { disk } = server.engine.store;
  for (const name of ["server-key.pem", "server-cert.pem"]) disk.create(name).close();
  await server.connect({ ssl: { rejectUnauthorized: false } });
  assertMatch(notices.join(), /server-key\.pem/);
  assertEquals(disk.readFile("server-key.pem").length, 0);
});
