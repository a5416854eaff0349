// Each program stores the specimen through a prepared statement and reads it back, rolls back the
// account Bob and commits the account Cy, meets an error, and asks for metadata.
import { assertEquals } from "@std/assert";
import { temporaryFolder } from "../../support/server.ts";
import { pathOf, PYTHON, run } from "../support.ts";
import { assertSpecimensStored, SPECIMEN, startFixture } from "./fixture.ts";

const source = (file: string) => pathOf(`drivers/${file}`);

async function exercise(program: string, ...args: string[]): Promise<void> {
  await using database = await startFixture();
  await database.run(program, args, { env: { SPECIMEN, LC_ALL: "C.UTF-8" } });
  await assertSpecimensStored(database);
  assertEquals(await database.rows("SELECT name FROM accounts ORDER BY name"), [["Ada"], ["Cy"]]);
}

async function compileAndExercise(compiler: string, file: string, library: string): Promise<void> {
  using folder = temporaryFolder();
  const program = `${folder.path}/program`;
  await run(compiler, [source(file), "-o", program, library]);
  await exercise(program);
}

const JAVA = ["java", "-cp", "/usr/share/java/mariadb-java-client.jar", source("Jdbc.java")];

const COMMANDS = {
  "JDBC, preparing in the driver": [...JAVA, "useServerPrepStmts=false"],
  "JDBC, preparing in the server": [...JAVA, "useServerPrepStmts=true&useCompression=true"],
  "Perl's DBD::mysql": ["perl", source("dbi.pl"), "mysql"],
  "Perl's DBD::MariaDB": ["perl", source("dbi.pl"), "MariaDB"],
  "Python's PyMySQL": [PYTHON, source("db_api.py"), "pymysql"],
  "Python's mysqlclient": [PYTHON, source("db_api.py"), "MySQLdb"],
  "Tcl": ["tclsh", source("mysqltcl.tcl")],
  "ODBC": [PYTHON, source("odbc.py")],
  "PHP's PDO": ["php", source("pdo.php")],
  "PHP's mysqli": ["php", source("mysqli.php")],
  "npm's mysql2": ["node", source("mysql2.mjs")],
  "npm's mariadb": ["node", source("mariadb.mjs")],
};

Deno.test("C", () => compileAndExercise("gcc", "connector.c", "-lmariadb"));
Deno.test("C++", () => compileAndExercise("g++", "connector.cpp", "-lmysqlcppconn"));
for (const [name, [program, ...args]] of Object.entries(COMMANDS)) {
  Deno.test(name, () => exercise(program, ...args));
}
