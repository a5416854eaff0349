import { assert, assertEquals, assertThrows } from "@std/assert";
import { parseArgs } from "@std/cli";
import { ensureDirSync, existsSync, walkSync } from "@std/fs";

Deno.test("parseArgs reads options, and numbers unless told otherwise", () => {
  assertEquals(
    parseArgs(["--port", "3306", "--password=007=", "--all", "shop", "7", "--", "--x"], {
      string: ["password"],
      boolean: ["all", "quiet"],
    }),
    { _: ["shop", 7, "--x"], port: 3306, password: "007=", all: true, quiet: false },
  );
});

Deno.test("parseArgs applies defaults and collection", () => {
  assertEquals(
    parseArgs(["--set", "a=1", "--user", "--set=b=2", "--color=false", "007"], {
      string: ["set", "user", "tag", "_"],
      boolean: "color",
      collect: ["set", "tag"],
      default: { color: true, host: "localhost" },
    }),
    { _: ["007"], set: ["a=1", "b=2"], tag: [], color: false, user: "", host: "localhost" },
  );
});

Deno.test("folders are made, found and walked", () => {
  const root = Deno.makeTempDirSync();
  try {
    ensureDirSync(`${root}/a/b`);
    ensureDirSync(`${root}/a/b`);
    Deno.writeTextFileSync(`${root}/a/one.ts`, "");
    Deno.writeTextFileSync(`${root}/a/b/two.md`, "");
    assertThrows(() => ensureDirSync(`${root}/a/one.ts`));
    assert(existsSync(`${root}/a`, { isDirectory: true }));
    assert(!existsSync(`${root}/a`, { isFile: true }));
    assert(!existsSync(`${root}/none`));

    const walk = (options) =>
      [...walkSync(root, options)].map((entry) => entry.path.slice(root.length)).sort();
    assertEquals(walk({}), ["", "/a", "/a/b", "/a/b/two.md", "/a/one.ts"]);
    assertEquals(walk({ exts: ["ts"] }), ["/a/one.ts"]);
    assertEquals(walk({ includeDirs: false, match: [/two/] }), ["/a/b/two.md"]);
    assertEquals(walk({ includeFiles: false, skip: [/\/b$/] }), ["", "/a"]);
    assertEquals(walk({ maxDepth: 1 }), ["", "/a"]);
  } finally {
    Deno.removeSync(root, { recursive: true });
  }
});
