/**
 * Bundles the program into a folder, with `main.js` as its entrance.
 *
 * It is split where the source imports lazily. As one file, `serve` would wait for the client
 * library and for every Node module that any subcommand uses.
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
import { V8_FLAGS } from "./v8_flags.ts";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));

/** These lie beside the bundle's code. Inside it, every start would have to scan them. */
const DATA_PATHS = [
  ...Object.keys(TRANSLATIONS).map((name) => `lang/${name}.json`),
  ...Object.keys(LATE_TABLES).map((name) => `src/values/text/tables/${name}.json`),
];
/** So do these, each bundled by itself. */
const LIBRARY_PATHS = Object.keys(LIBRARIES).map((name) =>
  `src/values/geometry/libraries/${name}.cjs`
);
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

export async function bundle(entrance: string, flags: readonly string[]): Promise<void> {
  const externals = DATA_FILES.map((name) => `--external=*/${name}`);
  if (!await runDeno(["bundle", "--quiet", ...flags, ...externals, join(ROOT, entrance)])) {
    throw new CommandError("Cannot bundle the program");
  }
}

export async function writeBundle(folder: string): Promise<void> {
  if (existsSync(folder)) Deno.removeSync(folder, { recursive: true });
  ensureDirSync(folder);
  // Start-up grows with the size of the text. `--keep-names` would slow the making of closures.
  await bundle("main.ts", ["--minify", "--code-splitting", "--outdir", folder]);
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
}
