import { assertEquals } from "@std/assert";
import { maskPasswords } from "../../src/sql/mod.ts";

Deno.test("passwords and hashes are hidden", () => {
  // What must go stands between « and ».
  for (
    const marked of [
      "CREATE USER 'a'@'h' IDENTIFIED BY «'p\\'q'», b IDENTIFIED WITH x AS «0x41»",
      'GRANT ALL ON *.* TO a identified/**/by PASSWORD «"*AB"» WITH GRANT OPTION',
      "CREATE USER a IDENTIFIED VIA x USING PASSWORD(«'p'»)",
      "ALTER USER a IDENTIFIED BY «'p'» REPLACE «'q'»",
      "CREATE USER a IDENTIFIED BY «unquoted»",
      "CREATE USER a IDENTIFIED BY «'left open»",
      "/*!50000 SET PASSWORD FOR 'a'@'h' = «'p'» «'q'» */; SET a = 'b'",
      "INSERT INTO user VALUES ('%', 'a', PASSWORD(«'p'»), 'Y')",
      "UPDATE user SET `Password` = «'p'»",
      "PREPARE s FROM «'CREATE USER a IDENTIFIED BY ''p'''»",
      "PREPARE s FROM «'CHANGE REPLICATION SOURCE TO SOURCE_PASSWORD = ''p'''»",
      "SET PASSWORD TO RANDOM REPLACE «'p'»",
      "PREPARE s FROM «'SET PASSWORD TO RANDOM REPLACE ''p'''»",
      "CREATE SERVER s FOREIGN DATA WRAPPER mysql OPTIONS (USER 'u', PASSWORD «'p'», HOST 'h')",
      "SELECT password, 'a' AS b FROM t ORDER BY c",
    ]
  ) {
    assertEquals(maskPasswords(marked.replace(/[«»]/g, "")), marked.replace(/«.*?»/g, "<secret>"));
  }
});
