/**
 * An executable that needs no download to make: a shell header, then the running Deno and a tar
 * of the bundle, each gzipped.
 *
 * On first run the header unpacks the two into a folder named by their hash. It fills the folder
 * under another name and then renames it, so whoever finds it finds it whole. The cache is used
 * only if it belongs to the user, as what lies there is run. A server that may give up root needs
 * one that others can read.
 *
 * @module
 */
import { createHash } from "node:crypto";
import { join } from "node:path";
import { promisify } from "node:util";
import { gzip } from "node:zlib";
import { SERVER_BYTECODE } from "./server_script.ts";
import { V8_FLAGS } from "./v8_flags.ts";

/** The header is padded to this size, so that it can state where the parts start. */
const HEADER_SIZE = 2048;
const EXECUTABLE = 0o755;

function header(name: string, denoSize: number): string {
  return `#!/bin/sh
# Vaquita: MySQL as one small executable. The rest of this file is Deno and the program, gzipped.
is_ours() { [ -d "$1" ] && [ ! -L "$1" ] && [ -O "$1" ]; }
unpack() (
  PATH=$PATH:/usr/bin:/bin
  umask 077
  mkdir -p "$1" 2>/dev/null && is_ours "$1" && chmod "$mode" "$1" || exit
  work=$(mktemp -d "$1/part.XXXXXX" 2>/dev/null) || exit
  trap 'rm -rf "$work"' EXIT
  mkdir "$work/${name}" && new=$work/${name} &&
    tail -c +${HEADER_SIZE + 1} "$0" | head -c ${denoSize} | gzip -dc >"$new/deno" &&
    tail -c +${HEADER_SIZE + denoSize + 1} "$0" | gzip -dc | tar -xof - -C "$new" &&
    chmod 700 "$new/deno" && chmod -R "$mode" "$new" && sync "$new"/* && mv "$new" "$1/" 2>/dev/null
  # Another first run may have won the race.
  [ -x "$1/${name}/deno" ]
)
start() {
  cache=$1 && shift
  is_ours "$cache" && is_ours "$cache/${name}" || unpack "$cache" || return
  export DENO_DIR="$cache/${name}/cache" DENO_NO_UPDATE_CHECK=1 DENO_NO_PACKAGE_JSON=1
  exec "$cache/${name}/deno" run -A --no-config --no-lock ${V8_FLAGS} \\
    "$cache/${name}/main.js" "$@"
}
mode=u=rwX,go=rX
case "$*" in serve*\\ -u* | serve*--user* | serve*--defaults*)
  [ -n "$XDG_CACHE_HOME" ] || [ ! -O / ] || start /var/cache/vaquita "$@"
esac
mode=u=rwX,go=
[ -z "$XDG_CACHE_HOME$HOME" ] || start "\${XDG_CACHE_HOME:-$HOME/.cache}/vaquita" "$@"
start "\${TMPDIR:-/tmp}/vaquita-$(PATH=$PATH:/usr/bin:/bin id -u)" "$@"
echo "vaquita: Cannot unpack itself; set XDG_CACHE_HOME to a folder that you can write" >&2
exit 1
`;
}

export async function writeSelfUnpacking(output: string, bundle: string): Promise<void> {
  const files = [...Deno.readDirSync(bundle)].map(({ name }) => name).sort();
  const tar = await new Deno.Command("tar", { args: ["-cf", "-", ...files], cwd: bundle }).output();
  if (!tar.success) {
    throw new Error(`Cannot archive the bundle: ${new TextDecoder().decode(tar.stderr)}`);
  }
  const [deno, program] = await Promise.all(
    [Deno.readFileSync(Deno.execPath()), tar.stdout].map((bytes) => promisify(gzip)(bytes)),
  );
  // The archive holds times, so hashing it would give equal builds a cache folder each.
  const hash = createHash("sha256").update(deno);
  for (const file of files) {
    if (file !== SERVER_BYTECODE) hash.update(Deno.readFileSync(join(bundle, file)));
  }
  const name = hash.digest("hex").slice(0, 16);
  const script = header(name, deno.length);
  if (script.length > HEADER_SIZE) throw new Error("The header has outgrown its room");

  // Renaming leaves a running copy of the old file undisturbed.
  const part = `${output}.part`;
  Deno.writeTextFileSync(part, script.padEnd(HEADER_SIZE, "\n"));
  for (const bytes of [deno, program]) Deno.writeFileSync(part, bytes, { append: true });
  Deno.chmodSync(part, EXECUTABLE);
  Deno.renameSync(part, output);
}
