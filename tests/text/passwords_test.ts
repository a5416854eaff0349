import { assertEquals } from "@std/assert";
import { nativePasswordHash, oldPasswordHash } from "../../src/values/text/passwords.ts";

Deno.test("password hashes match the published ones", () => {
  assertEquals(nativePasswordHash("password"), "*2470C0C06DEE42FD1618BB99005ADCA2EC9D1E19");
  assertEquals(oldPasswordHash("badpwd"), "7f84554057dd964b");
  assertEquals(oldPasswordHash("my pass"), "6f8c114b58f2ce9e");
  assertEquals(nativePasswordHash("") + oldPasswordHash(""), "");
});
