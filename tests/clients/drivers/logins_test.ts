// The libraries under the drivers, with each method of login, in the clear and through TLS.
import { assertMatch } from "@std/assert";
import { makeCertificate } from "../../../src/server/login/self_signed.ts";
import { temporaryFolder } from "../../support/server.ts";
import { pathOf, PYTHON, startDatabase } from "../support.ts";

const QUERY = "SHOW STATUS LIKE 'Ssl_cipher'";

for (const method of ["mysql_native_password", "caching_sha2_password"]) {
  Deno.test(`Connector/C, Connector/J, PyMySQL and PHP log in by ${method}`, async () => {
    using folder = temporaryFolder();
    const { cert: certificate, key } = makeCertificate();
    const [authority, keyFile] = [`${folder.path}/certificate.pem`, `${folder.path}/key.pem`];
    Deno.writeTextFileSync(authority, certificate);
    Deno.writeTextFileSync(keyFile, key);
    await using database = await startDatabase([`--ssl-cert=${authority}`, `--ssl-key=${keyFile}`]);
    const { port, user, password } = database;
    await database.rows(`ALTER USER ${user}@localhost IDENTIFIED WITH ${method} BY '${password}'`);

    for (const AUTHORITY of ["", authority]) {
      const login = ["--no-defaults", "-h127.0.0.1", `-P${port}`, `-u${user}`, `-p${password}`];
      const tls = AUTHORITY ? `--ssl-ca=${AUTHORITY}` : "--skip-ssl";
      const commands = [
        ["mariadb", ...login, tls, "-Ne", QUERY],
        [PYTHON, pathOf("drivers/logins/cipher.py")],
        ["php", pathOf("drivers/logins/cipher.php")],
        [
          "java",
          "-cp",
          "/usr/share/java/mariadb-java-client.jar",
          pathOf("drivers/logins/Cipher.java"),
        ],
      ];
      for (const [program, ...args] of commands) {
        const printed = await database.run(program, args, { env: { AUTHORITY, QUERY } });
        assertMatch(printed, AUTHORITY ? /^Ssl_cipher\t\S+\n$/ : /^Ssl_cipher\t\n$/, program);
      }
    }
  });
}
