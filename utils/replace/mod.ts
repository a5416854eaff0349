/** `vaquita replace`: changes strings in files, or in a pipe. */
import { dirname } from "node:path";
import { SqlError } from "../../src/errors/sql_error.ts";
import { CR_CANNOT_READ, CR_CANNOT_WRITE, CR_MISSING_ARGUMENT } from "../../src/errors/tools.ts";
import { byteStringOf } from "../../src/values/text/utf8.ts";
import { ExitStatus, reasonOf, UsageError } from "../cli/exit.ts";
import { parseCommandLine } from "../cli/options.ts";
import { asSqlError, warn } from "../client/messages.ts";
import { Output } from "../client/output.ts";
import { Replacer } from "./replacer.ts";

const CHUNK_SIZE = 1 << 16;

type Pairs = readonly (readonly [string, string])[];

export function run(args: readonly string[]): number {
  // After the first string, a word that begins with a dash is a string too.
  const first = args.findIndex((word) => !/^-./.test(word) || word === "--");
  const flagCount = first < 0 ? args.length : first;
  const { options } = parseCommandLine({
    usage: "replace [options] FROM TO [FROM TO...] [-- FILE...]",
    description:
      "Replaces strings in files, or from standard input to standard output. The longest\n" +
      "match wins, so `a b b a` swaps. In FROM, \\^ and \\$ are the ends of a line, and \\b of a word.",
    options: {
      "silent": { short: "s", help: "Do not name the files that were changed" },
      "verbose": { short: "v", help: "Also name those that were not" },
    },
  }, args.slice(0, flagCount));
  const dashes = args.includes("--") ? args.indexOf("--") : args.length;
  const pairs = readPairs(args.slice(flagCount, dashes));
  if (dashes === args.length) {
    using output = Output.standard();
    convert(Deno.stdin, output, pairs);
    return ExitStatus.SUCCESS;
  }
  let status: number = ExitStatus.SUCCESS;
  for (const path of args.slice(dashes + 1)) {
    try {
      const isChanged = convertFile(path, pairs);
      if (isChanged ? !options.silent : options.verbose) {
        console.log(path, isChanged ? "converted" : "left unchanged");
      }
    } catch (error) {
      warn("replace", asSqlError(error));
      status = ExitStatus.FAILURE;
    }
  }
  return status;
}

function readPairs(words: readonly string[]): Pairs {
  if (words.length === 0 || words.length % 2 === 1) {
    throw new UsageError(CR_MISSING_ARGUMENT({ name: words.length === 0 ? "FROM" : "TO" }));
  }
  const bytes = words.map((word) => byteStringOf(new TextEncoder().encode(word)));
  return bytes.flatMap((from, index) => index % 2 === 0 ? [[from, bytes[index + 1]] as const] : []);
}

/** Returns whether anything matched. */
function convert(input: Pick<Deno.FsFile, "readSync">, output: Output, pairs: Pairs): boolean {
  const replacer = new Replacer(pairs);
  const chunk = new Uint8Array(CHUNK_SIZE);
  for (let count: number | null = 0; count !== null;) {
    count = input.readSync(chunk);
    output.buffer.appendByteString(
      replacer.push(byteStringOf(chunk.subarray(0, count ?? 0)), count === null),
    );
    output.flush();
  }
  return replacer.count > 0;
}

/** The new text is written beside the file and then takes its place, so a crash leaves one or the other. */
function convertFile(path: string, pairs: Pairs): boolean {
  using input = openInput(path);
  using cleanup = new DisposableStack();
  try {
    const real = Deno.realPathSync(path);
    const draft = Deno.makeTempFileSync({ dir: dirname(real), prefix: ".replace-" });
    cleanup.defer(() => Deno.removeSync(draft));
    using output = Output.toFile(draft);
    if (!convert(input, output, pairs)) return false;
    output.sync();
    const { mode, uid, gid } = input.statSync();
    if (Deno.uid() === 0) Deno.chownSync(draft, uid, gid);
    if (mode !== null) Deno.chmodSync(draft, mode & 0o7777);
    Deno.renameSync(draft, real);
    cleanup.move();
    return true;
  } catch (error) {
    throw error instanceof SqlError ? error : CR_CANNOT_WRITE({ path, reason: reasonOf(error) });
  }
}

function openInput(path: string): Deno.FsFile {
  try {
    return Deno.openSync(path);
  } catch (error) {
    throw CR_CANNOT_READ({ path, reason: reasonOf(error) });
  }
}
