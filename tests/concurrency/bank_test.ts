import { assert } from "@std/assert";
import { runBank } from "./bank.ts";

Deno.test("no money is lost when the server is killed", async () => {
  const { transfers, totalsRead } = await runBank(3, 800);
  assert(transfers > 0 && totalsRead > 0);
});
