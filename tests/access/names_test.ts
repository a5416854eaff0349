/** Whatever a name or a value holds, it is only text. */
import { assertEquals } from "@std/assert";
import { quoteIdentifier, quoteString } from "../../src/sql/mod.ts";
import { FileDisk } from "../../src/storage/mod.ts";
import { temporaryFolder } from "../support/server.ts";
import { openEngine } from "./support.ts";

const NAMES = [
  "it's",
  '"); throw 1; ("',
  "back`tick",
  "${globalThis.touched = 1}",
  "../../outside",
  "..",
  "line\nbreak\u2028",
  "back\\slash",
  "*/ ? {name} $& %2E",
  "__proto__",
  "constructor",
];

for (const name of NAMES) {
  Deno.test(`${JSON.stringify(name)} names anything`, async () => {
    using folder = temporaryFolder();
    const datadir = `${folder.path}/nest/data`;
    const [id, text] = [quoteIdentifier(name), quoteString(name)];
    {
      await using site = await openEngine({ disk: new FileDisk(datadir) });
      await site.owner.rows(`CREATE DATABASE ${id}; USE ${id};
        CREATE TABLE ${id} (${id} VARCHAR(40) DEFAULT ${text}, choice ENUM(${text}) NOT NULL,
          copy VARCHAR(40) AS (${id}), UNIQUE ${id} (${id}), CONSTRAINT ${id} CHECK (${id} = ${text}));
        CREATE FUNCTION ${id}(${id} TEXT) RETURNS TEXT RETURN ${id};
        CREATE TRIGGER ${id} BEFORE INSERT ON ${id} FOR EACH ROW SET NEW.${id} = ${id}(NEW.${id});
        CREATE VIEW v AS SELECT ${id}, ${text} AS fixed FROM ${id} AS ${id};
        INSERT INTO ${id} (choice) VALUES (${text});
        CREATE USER ${text} IDENTIFIED BY ${text}; GRANT SELECT ON ${id}.${id} TO ${text}`);
    }
    await using site = await openEngine({ disk: new FileDisk(datadir) });
    const user = site.logIn(name);
    assertEquals(await user.rows(`USE ${id}; SELECT * FROM ${id} WHERE ${id} = ${text}`), [
      [name, name, name],
    ]);
    assertEquals(await user.column("SHOW TABLES"), [name]);
    assertEquals(await user.errno("SELECT * FROM v"), 1142);
    assertEquals(
      await user.rows(`SET @${id} = ${text}; BEGIN; SAVEPOINT ${id}; ROLLBACK TO ${id}; COMMIT;
        PREPARE ${id} FROM 'SELECT ?, CURRENT_USER()'; EXECUTE ${id} USING @${id}`),
      [[name, `${name}@%`]],
    );
    assertEquals(await user.errno(`SELECT @@${id}`), 1193);
    assertEquals(
      await site.owner.rows(`USE ${id}; SELECT ${id}, MAX(fixed) FROM v GROUP BY ${id}`),
      [[name, name]],
    );
    const grants = await user.column("SHOW GRANTS");
    await site.owner.rows(`REVOKE ALL, GRANT OPTION FROM ${text}; ${grants.join(";")}`);
    assertEquals(await user.column("SHOW GRANTS"), grants);

    const list = (path) => [...Deno.readDirSync(path)].map((entry) => entry.name);
    assertEquals([list(folder.path), list(`${folder.path}/nest`)], [["nest"], ["data"]]);
    assertEquals(globalThis.touched, undefined);
  });
}
