// The shape of the source, as docs/architecture.md describes it.
import { assertEquals } from "@std/assert";
import { walkSync } from "@std/fs";
import { dirname, join, relative } from "node:path";
import { fileURLToPath } from "node:url";

const ROOT = fileURLToPath(new URL("..", import.meta.url));

/** Each folder of `src/` imports only those before it. */
const LAYERS = [
  "std",
  "errors",
  "base",
  "host",
  "values",
  "storage",
  "transaction",
  "sql",
  "catalog",
  "access",
  "functions",
  "variables",
  "session",
  "execution",
  "authorization",
  "query",
  "table",
  "dml",
  "ddl",
  "programs",
  "control",
  "introspection",
  "admin",
  "engine",
  "server",
  "embedding",
  "mod.ts",
];

function sourcesIn(folder) {
  const entries = walkSync(join(ROOT, folder), { exts: [".ts", ".cts"], includeDirs: false });
  return [...entries].map((entry) => relative(ROOT, entry.path));
}

function importsOf(file) {
  const text = Deno.readTextFileSync(join(ROOT, file));
  const found = text.matchAll(/(?:\bfrom|\bimport\(?)\s*"(\.[^"]*)"/g);
  return [...found].map(([, path]) => join(dirname(file), path));
}

/** `lang/` and the project's version are data, which any layer may read. */
function layerOf(file) {
  const [top, folder] = file.split("/");
  if (top === "lang" || top === "deno.json") return -1;
  return top === "src" && LAYERS.includes(folder) ? LAYERS.indexOf(folder) : Infinity;
}

Deno.test("every folder of src/ has its place in the order", () => {
  assertEquals(sourcesIn("src").filter((file) => layerOf(file) === Infinity), []);
});

Deno.test("imports run one way", () => {
  const upward = sourcesIn("src").flatMap((file) =>
    importsOf(file).filter((other) => layerOf(other) > layerOf(file)).map((other) =>
      `${file} imports ${other}`
    )
  );
  assertEquals(upward, []);
});

Deno.test("the program imports nothing from its tests or benchmarks", () => {
  const outward = ["main.ts", ...sourcesIn("utils")].flatMap((file) =>
    importsOf(file).filter((other) => /^(tests|bench)\//.test(other)).map((other) =>
      `${file} imports ${other}`
    )
  );
  assertEquals(outward, []);
});

Deno.test("only host/ and the adapters of std/ touch the runtime", () => {
  const touching = sourcesIn("src").filter((file) =>
    !/^src.(host|std)\b/.test(file) && /\bDeno\.\w/.test(Deno.readTextFileSync(join(ROOT, file)))
  );
  assertEquals(touching, []);
});

Deno.test("the lock file names no registry", () => {
  assertEquals(Deno.readTextFileSync(join(ROOT, "deno.lock")).match(/https?:\/\/.*/g), null);
});
