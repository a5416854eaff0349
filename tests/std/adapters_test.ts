import { assert, assertEquals, assertThrows } from "@std/assert";
import { parseArgs } from "@std/cli";
import { ensureDirSync, existsSync, walkSync } from "@std/fs";

Deno.test("parseArgs reads long and short options, and numbers unless told otherwise", () => {
  assertEquals(
    parseArgs(["--port", "3306", "--password=007=", "-vx", "-n5", "-d/tmp", "shop", "7"], {
      string: ["password"],
      boolean: ["v", "quiet"],
    }),
    {
      _: ["shop", 7],
      port: 3306,
      password: "007=",
      v: true,
      x: true,
      n: 5,
      d: "/tmp",
      quiet: false,
    },
  );
});

Deno.test("parseArgs applies aliases, defaults, collection and negation", () => {
  assertEquals(
    parseArgs(["-O", "a=1", "--set", "b=2", "--no-color", "007", "--user"], {
      string: ["set", "user", "_"],
      boolean: "color",
      collect: ["set", "tag"],
      negatable: "color",
      alias: { set: "O", host: ["h"] },
      default: { color: true, host: "localhost" },
    }),
    {
      _: ["007"],
      set: ["a=1", "b=2"],
      O: ["a=1", "b=2"],
      tag: [],
      color: false,
      user: "",
      host: "localhost",
      h: "localhost",
    },
  );
});

Deno.test("parseArgs stops early and at two dashes", () => {
  assertEquals(parseArgs(["--a=1", "dump", "--b"], { stopEarly: true }), {
    _: ["dump", "--b"],
    a: 1,
  });
  assertEquals(parseArgs(["-", "--", "--b"]), { _: ["-", "--b"] });
  assertEquals(parseArgs(["x", "--", "--b"], { "--": true }), { _: ["x"], "--": ["--b"] });
});

Deno.test("parseArgs lets the caller drop what it does not know", () => {
  const heard = [];
  const unknown = (argument, key) => heard.push(argument) && key === undefined;
  assertEquals(parseArgs(["--all", "shop", "--typo=1"], { boolean: "all", unknown }), {
    _: ["shop"],
    all: true,
  });
  assertEquals(heard, ["shop", "--typo=1"]);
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
