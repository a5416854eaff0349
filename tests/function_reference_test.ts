import { assertEquals } from "@std/assert";
import { PAGE, withCurrentLists } from "../utils/function_reference.ts";

Deno.test("docs/functions.md lists the functions that exist (`deno task functions` mends it)", () => {
  const page = Deno.readTextFileSync(PAGE);
  assertEquals(page, withCurrentLists(page));
});
