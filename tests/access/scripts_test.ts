import { assert } from "@std/assert";
import { basename } from "node:path";
import { startServer } from "../support/server.ts";
import { listDifferences, SCRIPTS } from "./scripts.ts";

for (const path of SCRIPTS) {
  Deno.test(basename(path), async () => {
    await using server = await startServer({ variables: { dialect: "mysql-8.4" } });
    const differences = await listDifferences(path, server.port);
    assert(differences.length === 0, differences.join("\n\n"));
  });
}
