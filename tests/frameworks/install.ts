/** Brings the suites, and what they run on, from Debian and conda-forge into a cache. */
import { existsSync } from "node:fs";
import { homedir } from "node:os";

export const CACHE = Deno.env.get("FRAMEWORKS_HOME") ?? `${homedir()}/.cache/vaquita-frameworks`;

/** Debian's binary packages leave the tests out, so they come from this release's sources. */
const SOURCE_RELEASE = "trixie";
const KEYRING = "/usr/share/keyrings/debian-archive-keyring.gpg";

/** Installs those that are missing. */
export async function debianPackages(names: readonly string[]): Promise<void> {
  const listing = await run("dpkg-query", ["-W", "-f", "${db:Status-Status} ${Package}\n"]);
  const missing = names.filter((name) => !listing.split("\n").includes(`installed ${name}`));
  if (missing.length === 0) return;
  const launcher = Deno.uid() === 0 ? "env" : "sudo";
  const apt = ["DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"];
  await run(launcher, [...apt, "update"]);
  await run(launcher, [...apt, "install", "-y", "--no-install-recommends", ...missing]);
}

/** The folder of a source package's upstream files. */
export function debianSource(name: string): Promise<string> {
  return cached(name, async (folder) => {
    const options = await sourceIndex();
    await run("apt-get", [...options, "source", "--download-only", "--tar-only", name], folder);
    const files = [...Deno.readDirSync(folder)].map((entry) => entry.name);
    const archive = files.find((file) => /\.orig\.tar\.\w+$/.test(file));
    if (archive === undefined) throw new Error(`The package ${name} has no upstream archive`);
    await run("tar", ["-xf", archive, "--strip-components=1", "--no-same-owner"], folder);
    for (const file of files) Deno.removeSync(`${folder}/${file}`);
  });
}

/** The options that turn apt to a list of sources of our own, on the machine's mirror. */
async function sourceIndex(): Promise<string[]> {
  const folder = `${CACHE}/apt`;
  for (const part of ["lists/partial", "cache/archives/partial"]) {
    Deno.mkdirSync(`${folder}/${part}`, { recursive: true });
  }
  const line = `deb-src [signed-by=${KEYRING}] ${await debianMirror()} ${SOURCE_RELEASE} main\n`;
  Deno.writeTextFileSync(`${folder}/sources.list`, line);
  const options = [
    "-qq",
    `-oDir::Etc::SourceList=${folder}/sources.list`,
    "-oDir::Etc::SourceParts=-",
    `-oDir::State::Lists=${folder}/lists`,
    `-oDir::Cache=${folder}/cache`,
    "-oAcquire::Retries=3",
  ];
  await run("apt-get", [...options, "update"]);
  return options;
}

async function debianMirror(): Promise<string> {
  const args = ["indextargets", "--no-release-info", "--format", "$(REPO_URI)"];
  const mirror = (await run("apt-get", args)).split("\n").find((uri) => uri.endsWith("/debian/"));
  if (mirror === undefined) throw new Error("None of apt's sources is a mirror of Debian");
  return mirror;
}

/** The folder of an environment with those packages. */
export function condaEnvironment(name: string, packages: readonly string[]): Promise<string> {
  return cached(name, async (folder) => {
    Deno.removeSync(folder);
    await run("micromamba", ["create", "-q", "-y", "-p", folder, "-c", "conda-forge", ...packages]);
  });
}

/** A folder that was left half filled is filled anew. */
async function cached(name: string, fill: (folder: string) => Promise<void>): Promise<string> {
  const folder = `${CACHE}/${name}`;
  const mark = `${folder}/.complete`;
  if (existsSync(mark)) return folder;
  if (existsSync(folder)) Deno.removeSync(folder, { recursive: true });
  Deno.mkdirSync(folder, { recursive: true });
  await fill(folder);
  Deno.writeTextFileSync(mark, "");
  return folder;
}

async function run(program: string, args: readonly string[], cwd?: string): Promise<string> {
  const { success, stdout, stderr } = await new Deno.Command(program, { args: [...args], cwd })
    .output();
  const [printed, complaints] = [stdout, stderr].map((bytes) => new TextDecoder().decode(bytes));
  if (!success) throw new Error(`${program} ${args.join(" ")} failed\n${printed}${complaints}`);
  return printed;
}
