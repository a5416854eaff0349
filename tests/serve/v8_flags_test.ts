import { assert } from "@std/assert";
import configuration from "../../deno.json" with { type: "json" };
import { V8_FLAGS } from "../../utils/build/v8_flags.ts";

Deno.test("`deno task start` sets V8 as the built program does", () => {
  assert(configuration.tasks.start.split(" ").includes(V8_FLAGS));
});
