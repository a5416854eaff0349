/** `deno task build`: bundles the program, and makes one executable file of it. */
import { join, resolve } from "node:path";
import { DATA_FILES, runDeno, writeBundle } from "./build/bundle.ts";
import { writeSelfUnpacking } from "./build/self_unpacking.ts";
import { SERVER_BYTECODE, SERVER_SCRIPT } from "./build/server_script.ts";
import { V8_FLAGS } from "./build/v8_flags.ts";
import { dispatch } from "./cli/dispatch.ts";
import { CommandError, UsageError } from "./cli/exit.ts";
import { parseCommandLine } from "./cli/options.ts";

async function run(args: readonly string[]): Promise<void> {
  const { options } = parseCommandLine({
    usage: "build [options]",
    description: "Writes the program as one executable file. Run it as `deno task build`.",
    options: {
      "output": { value: "FILE", default: "dist/vaquita", help: "The file to write" },
      "target": { value: "TRIPLE", help: "Build for another platform, as `deno compile` names it" },
      "offline": { help: "Download no runtime: pack the running Deno into a self-unpacking file" },
      "bundle-only": { help: "Write only the JavaScript of the npm package, into FILE.bundle" },
    },
  }, args);
  const { target = Deno.build.target, offline } = options;
  const canSelfUnpack = target === Deno.build.target && Deno.build.os !== "windows";
  if (offline && !canSelfUnpack) throw new UsageError(`Cannot build for ${target} offline`);

  const output = resolve(options.output);
  const bundle = `${output}.bundle`;
  await writeBundle(bundle);
  if (options["bundle-only"]) {
    const { writeNodeBundle } = await import("./build/node_bundle.ts");
    return await writeNodeBundle(bundle);
  }

  if (!offline) {
    const flags = ["--quiet", "-A", "--no-check", "--no-config", "--no-npm", "--target", target];
    flags.push(
      V8_FLAGS,
      ...[...DATA_FILES, SERVER_SCRIPT, SERVER_BYTECODE].map((name) =>
        `--include=${join(bundle, name)}`
      ),
    );
    if (await runDeno(["compile", ...flags, "--output", output, join(bundle, "main.js")])) {
      return console.log(`Wrote ${options.output} with deno compile`);
    }
    if (!canSelfUnpack) throw new CommandError(`Cannot compile for ${target}`);
    console.log("deno compile could not get its runtime, so the running Deno is packed instead");
  }
  await writeSelfUnpacking(output, bundle);
  console.log(`Wrote ${options.output} as a self-unpacking file`);
}

const build = { summary: "", load: () => Promise.resolve({ run }) };
Deno.exit(await dispatch({ build }, ["build", ...Deno.args]));
