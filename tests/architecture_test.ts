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
  "host",
  "metrics",
  "base",
  "values",
  "storage",
  "transaction",
  "sql",
  "client",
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
  "replication",
  "engine",
  "server",
  "embedding",
  "mod.ts",
  "node.ts",
];

/** The imports that may close a circle. Each is of types alone, which contain each other. */
const RECURSIVE_TYPES = [
  // An expression may be a query, and a query is made of expressions.
  ["src/sql/tree/expression.ts", "src/sql/tree/query.ts"],
  // CREATE PROCEDURE is a statement, and its body holds statements.
  ["src/sql/tree/program.ts", "src/sql/tree/statement.ts"],
  // Likewise after binding: an expression may hold a block.
  ["src/query/plan/bound.ts", "src/query/plan/block.ts"],
  // A block has a plan, which reads sources that are made by blocks.
  ["src/query/plan/block.ts", "src/query/plan/operators.ts"],
  // A scope belongs to a planning, which holds the queries bound ahead, with their scopes.
  ["src/query/bind/planning.ts", "src/query/bind/scope.ts"],
  // A program's scope declares cursors, and a cursor's query sees a scope.
  ["src/programs/compile/program.ts", "src/programs/compile/scope.ts"],
];

function sourcesIn(folder) {
  const entries = walkSync(join(ROOT, folder), { exts: [".ts", ".cts"], includeDirs: false });
  return [...entries].map((entry) => relative(ROOT, entry.path));
}

function importsOf(file, { withTypes = true } = {}) {
  const whole = Deno.readTextFileSync(join(ROOT, file));
  const text = withTypes ? whole : whole.replaceAll(/^import type [^;]*;/gm, "");
  const found = text.matchAll(/(?:\bfrom|\bimport\(?)\s*"(\.[^"]*)"/g);
  return [...found].map(([, path]) => join(dirname(file), path));
}

/** A circle for each import that closes one. */
function circlesAmong(files, importsIn) {
  const circles = [];
  const finished = new Set();
  const visit = (file, path) => {
    if (path.includes(file)) circles.push([...path.slice(path.indexOf(file)), file].join(" > "));
    else if (!finished.has(file)) {
      for (const other of importsIn(file)) visit(other, [...path, file]);
      finished.add(file);
    }
  };
  for (const file of files) visit(file, []);
  return circles;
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

Deno.test("imports run in no circle, except among recursive types", () => {
  const isListed = (file, other) =>
    RECURSIVE_TYPES.some(([from, to]) => from === file && to === other);
  const files = [...sourcesIn("src"), ...sourcesIn("utils")];
  const importsIn = (file) =>
    importsOf(file).filter((other) => files.includes(other) && !isListed(file, other));
  assertEquals(circlesAmong(files, importsIn), []);
  for (const [from, to] of RECURSIVE_TYPES) {
    assertEquals([true, false].map((withTypes) => importsOf(from, { withTypes }).includes(to)), [
      true,
      false,
    ], from);
  }
});

Deno.test("the binder and the optimiser see a statement only through its environment", () => {
  const files = ["bind", "optimize", "plan"].flatMap((folder) => sourcesIn(`src/query/${folder}`));
  const seeing = files.filter((file) =>
    importsOf(file).some((other) => other.startsWith("src/session/")) ||
    importsOf(file, { withTypes: false }).includes("src/execution/execution.ts")
  );
  assertEquals(seeing, []);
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

Deno.test("no fake timer of a host can reach the engine", () => {
  const usesGlobal = (text) =>
    [...text.matchAll(
      /(?<![.\w])(setTimeout|setInterval|setImmediate|clearTimeout|clearInterval|performance)[(.]\w/g,
    )]
      .some(([, name]) =>
        !new RegExp(`import {[^}]*\\b${name}\\b[^}]*} from ".*/timers.ts"`).test(text)
      );
  const using = sourcesIn("src").filter((file) =>
    !file.startsWith("src/std") &&
    usesGlobal(Deno.readTextFileSync(join(ROOT, file)).replaceAll("((", "(x"))
  );
  assertEquals(using, []);
});

Deno.test("Node's heavier modules load only at first use", () => {
  const importing = sourcesIn("src").filter((file) =>
    /^import (?!type )[^;]*"node:(?!buffer"|path"|zlib")/m.test(
      Deno.readTextFileSync(join(ROOT, file)),
    )
  );
  assertEquals(importing, []);
});

Deno.test("the lock file names no registry", () => {
  assertEquals(Deno.readTextFileSync(join(ROOT, "deno.lock")).match(/https?:\/\/.*/g), null);
});
