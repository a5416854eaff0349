import { assertEquals } from "@std/assert";
import { startTools } from "../tools/support.ts";

Deno.test("partitions survive a dump and a restore, and take a file's rows", async () => {
  await using tools = await startTools(`
    CREATE TABLE t (id INT AUTO_INCREMENT, s VARCHAR(5), PRIMARY KEY (id, s))
    PARTITION BY LIST COLUMNS (s) SUBPARTITION BY KEY (id) SUBPARTITIONS 2
      (PARTITION old VALUES IN ('a''*/;', 'é') COMMENT 'it''s */', PARTITION p1 VALUES IN ('b'));
    INSERT INTO t (s) VALUES ('a''*/;'), ('É'), ('b'), ('b')`);
  const stateOf = async (database: string) => [
    await tools.rows(`SHOW CREATE TABLE ${database}.t`),
    await tools.rows(`SELECT * FROM ${database}.t PARTITION (old, p1sp0)`),
  ];
  await tools.succeed(["restore", "-Dcopy"], await tools.succeed(["dump", "test"]));
  assertEquals(await stateOf("copy"), await stateOf("test"));

  const load =
    "LOAD DATA LOCAL INFILE 'rows.txt' INTO TABLE t PARTITION (p1); SELECT id FROM t WHERE id > 4";
  Deno.writeTextFileSync(tools.path("rows.txt"), "7\tb\n8\té\n9\tq\n");
  assertEquals(await tools.succeed(["sql", "-N", "--local-infile", "test", "-e", load]), "7\n");
});
