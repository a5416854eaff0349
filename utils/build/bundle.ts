/**
 * Bundles the program into a folder, with `main.js` as its entrance.
 *
 * The tools are split where the source imports lazily, and the server is one script: see
 * `entrance.ts`.
 *
 * @module
 */
import { ensureDirSync, existsSync } from "@std/fs";
import { basename, join } from "node:path";
import { fileURLToPath } from "node:url";
import TRANSLATIONS from "../../lang/translations.cts";
import LIBRARIES from "../../src/values/geometry/libraries/load.cts";
import LATE_TABLES from "../../src/values/text/tables/late_tables.cts";
import { CommandError } from "../cli/exit.ts";
import { SERVER_SCRIPT } from "./server_script.ts";
import { V8_FLAGS } from "./v8_flags.ts";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));

/** These lie beside the bundle's code. Inside it, every start would have to scan them. */
const DATA_PATHS = [
  ...Object.keys(TRANSLATIONS).map((name) => `lang/${name}.json`),
  ...Object.keys(LATE_TABLES).map((name) => `src/values/text/tables/${name}.json`),
];
/** So do these, each bundled by itself. */
const LIBRARY_PATHS = [
  ...Object.keys(LIBRARIES).map((name) => `src/values/geometry/libraries/${name}.cjs`),
  "utils/build/mysql2.cjs",
];
export const DATA_FILES = [...DATA_PATHS, ...LIBRARY_PATHS].map((path) => basename(path));

/** The bundler's `require`, which lands in the part that every subcommand loads. */
const EAGER_REQUIRE =
  /import\{createRequire as (\w+)\} from "node:module";var ([\w$]+)=\1\(import\.meta\.url\);/;
/** Loads Node's module system only for what is not built in. */
const LAZY_REQUIRE = "var $2=(name)=>process.getBuiltinModule(name)??" +
  'process.getBuiltinModule("node:module").createRequire(import.meta.url)(name);';

export async function runDeno(args: readonly string[]): Promise<boolean> {
  const child = new Deno.Command(Deno.execPath(), { args: [...args], cwd: ROOT }).spawn();
  return (await child.status).success;
}

async function bundle(entrance: string, flags: readonly string[]): Promise<void> {
  const externals = DATA_FILES.map((name) => `--external=*/${name}`);
  if (!await runDeno(["bundle", "--quiet", ...flags, ...externals, join(ROOT, entrance)])) {
    throw new CommandError("Cannot bundle the program");
  }
}

/** Gives one CommonJS text. The client library, which only a replica needs, stays beside it. */
export async function bundleAsScript(entrance: string, path: string): Promise<string> {
  await bundle(entrance, ["--minify", "--format=cjs", "--external=mysql2", "--output", path]);
  return Deno.readTextFileSync(path)
    .replace('import("mysql2")', '{default:require("./mysql2.cjs")}')
    // A script cannot import.
    .replace(/\bimport\(("node:\w+")\)/g, "Promise.resolve(require($1))")
    // The bundler escapes strings, but not patterns. One wide character doubles the text in memory.
    .replace(
      /[\u0080-\uffff]/g,
      (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`,
    );
}

export async function writeBundle(folder: string): Promise<void> {
  if (existsSync(folder)) Deno.removeSync(folder, { recursive: true });
  ensureDirSync(folder);
  // Start-up grows with the size of the text. `--keep-names` would slow the making of closures.
  await bundle("utils/build/entrance.ts", ["--minify", "--code-splitting", "--outdir", folder]);
  Deno.renameSync(join(folder, "entrance.js"), join(folder, "main.js"));
  for (const { name } of Deno.readDirSync(folder)) {
    const text = Deno.readTextFileSync(join(folder, name));
    Deno.writeTextFileSync(join(folder, name), text.replace(EAGER_REQUIRE, LAZY_REQUIRE));
  }
  for (const path of DATA_PATHS) Deno.copyFileSync(join(ROOT, path), join(folder, basename(path)));
  for (const path of LIBRARY_PATHS) {
    const output = ["--format=cjs", "--output", join(folder, basename(path))];
    if (!await runDeno(["bundle", "--quiet", "--minify", ...output, join(ROOT, path)])) {
      throw new CommandError(`Cannot bundle ${path}`);
    }
  }
  // Inside node_modules, a .js file is otherwise taken for CommonJS. The npm launcher reads the flags.
  const description = JSON.stringify({ type: "module", denoFlags: [V8_FLAGS] });
  Deno.writeTextFileSync(join(folder, "package.json"), description);
  await writeServer(folder);
}

async function writeServer(folder: string): Promise<void> {
  const path = join(folder, SERVER_SCRIPT);
  const code = await bundleAsScript("utils/build/server_entrance.ts", path);
  Deno.writeTextFileSync(path, `(function(module,require){"use strict";${code}\n})`);
  const rehearsal = new Deno.Command(Deno.execPath(), {
    args: ["run", "-A", "--no-check", V8_FLAGS, "utils/build/rehearsal.ts", folder],
    cwd: ROOT,
    // What is set for another server must not give this one a password.
    clearEnv: true,
    env: Object.fromEntries(
      Object.entries(Deno.env.toObject()).filter(([name]) => !/^(MYSQL|MARIADB)_/.test(name)),
    ),
  });
  const { success, stderr } = await rehearsal.output();
  if (!success) {
    throw new CommandError(`Cannot start the server: ${new TextDecoder().decode(stderr)}`);
  }
}
