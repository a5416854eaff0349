import { assert } from "@std/assert";
import { startServer } from "../support/server.ts";
import { ODD_SCHEMA, writeOddity } from "./oddities.ts";
import { Random } from "./random.ts";
import { SCHEMA, SHAPE_NAMES, writeShape } from "./shapes.ts";

const INTERNAL_ERROR = 1815;
const SYNTAX_ERROR = 1064;

Deno.test("no shape of statement meets an internal error", async () => {
  await using server = await startServer();
  const client = await server.connect({ multipleStatements: true });
  let answered = 0;
  for (const name of SHAPE_NAMES) {
    await client.query(SCHEMA);
    try {
      await client.query(writeShape(name, 1, 3000));
      answered++;
    } catch (error) {
      assert(error.errno > 0, `${name}: ${error.stack}`);
      assert(![INTERNAL_ERROR, SYNTAX_ERROR].includes(error.errno), `${name}: ${error.message}`);
    }
  }
  assert(answered > 0.75 * SHAPE_NAMES.length, `Only ${answered} shapes were answered`);
});

Deno.test("no odd call or definition meets an internal error", async () => {
  await using server = await startServer();
  const client = await server.connect({ multipleStatements: true, disableEval: true });
  await client.query(ODD_SCHEMA);
  const random = new Random(1);
  let answered = 0;
  for (let count = 0; count < 500; count++) {
    const sql = writeOddity(random);
    const error = await client.query(sql).then(() => void answered++, (error) => error);
    assert(error?.errno !== INTERNAL_ERROR, `${sql}: ${error?.message}`);
    // Once the table is renamed, no query would get as far as its functions.
    if (error?.message.includes("'odd.o'")) await client.query(ODD_SCHEMA);
  }
  assert(answered > 100, `Only ${answered} statements were answered`);
});
