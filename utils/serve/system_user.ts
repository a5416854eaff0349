/** `--user`: gives up root for good, before any data is touched. */
import { dirname, resolve } from "node:path";
import { CR_CANNOT_LISTEN_ON_SOCKET, CR_CANNOT_MAKE_FOLDER } from "../../src/errors/commands.ts";
import type { SqlError } from "../../src/errors/sql_error.ts";
import { CR_CANNOT_BECOME_USER, CR_USER_NEEDS_ROOT } from "../../src/errors/start.ts";
import { CR_CANNOT_READ } from "../../src/errors/tools.ts";
import { builtIn } from "../../src/host/built_ins.ts";
import { inspectEntry, listFolder, unlessMissing } from "../../src/host/files.ts";
import { listenOnPath } from "../../src/host/sockets.ts";
import { attempt, CommandError, reasonOf } from "../cli/exit.ts";
import { messageOf } from "../cli/language.ts";
import { type Claims, openPidFile } from "./listening.ts";
import type { ServeOptions } from "./options.ts";

const ROOT = 0;
const WRITABLE_BY_OTHERS = 0o022;
const C_LIBRARY = Deno.build.os === "darwin" ? "libSystem.B.dylib" : "libc.so.6";

interface SystemUser {
  readonly uid: number;
  /** The primary one first. */
  readonly groups: readonly number[];
}

/** `id` knows every source of accounts that the host has. */
function lookUp(name: string): SystemUser {
  const ask = (flag: string): number[] => {
    const env = { PATH: "/usr/bin:/bin" };
    const said = new Deno.Command("id", { args: [flag, "--", name], env }).outputSync();
    if (!said.success) throw new Error(new TextDecoder().decode(said.stderr));
    return new TextDecoder().decode(said.stdout).trim().split(" ").map(Number);
  };
  return { uid: ask("-u")[0], groups: [...new Set([...ask("-g"), ...ask("-G")])] };
}

function mayEnter(user: SystemUser, folder: string): boolean {
  const facts = unlessMissing(() => Deno.statSync(folder));
  const bit = facts?.uid === user.uid
    ? 0o100
    : user.groups.includes(facts?.gid ?? -1)
    ? 0o010
    : 0o001;
  if (((facts?.mode ?? bit) & bit) === 0) return false;
  return dirname(folder) === folder || mayEnter(user, dirname(folder));
}

/** Where anybody else can write, a link could lead root's write to any file. */
function isRootsAlone(folder: string): boolean {
  const facts = unlessMissing(() => Deno.lstatSync(folder));
  return facts?.uid === ROOT && facts.isDirectory && ((facts.mode ?? 0) & WRITABLE_BY_OTHERS) === 0;
}

/** Makes a folder for the user, unless there is one. With `takesEmpty`, as for a new volume. */
function provide(
  path: string,
  { uid, groups }: SystemUser,
  mode: number,
  takesEmpty = false,
): void {
  attempt((reason) => CR_CANNOT_MAKE_FOLDER({ path, reason }), () => {
    if (unlessMissing(() => inspectEntry(path)) === undefined) {
      Deno.mkdirSync(dirname(path), { recursive: true });
      Deno.mkdirSync(path, { mode });
    } else if (!takesEmpty || !isRootsAlone(path)) return;
    else if (listFolder(path).some((name) => name !== "lost+found")) return;
    Deno.chownSync(path, uid, groups[0]);
  });
}

/** The runtime has no call for the further groups, which would otherwise stay root's. */
function setGroups(groups: readonly number[]): void {
  if (new Set([...groups, ...builtIn("process").getgroups?.() ?? []]).size === 1) return;
  const library = Deno.dlopen(C_LIBRARY, {
    setgroups: { parameters: ["usize", "buffer"], result: "i32" },
  });
  const status = library.symbols.setgroups(BigInt(groups.length), Uint32Array.from(groups));
  library.close();
  if (status !== 0) throw new Error("setgroups failed");
}

/** Parts of the program are loaded at their first use, by which time root is given up. */
function checkProgram(name: string, user: SystemUser, warnings: SqlError[]): void {
  const unreadable = (url: string): SqlError | undefined => {
    const path = url.startsWith("file:") ? dirname(builtIn("url").fileURLToPath(url)) : undefined;
    if (path === undefined || Deno.build.standalone || mayEnter(user, path)) return undefined;
    return CR_CANNOT_READ({ path, reason: `--user=${name}` });
  };
  const ownFiles = unreadable(Deno.mainModule);
  if (ownFiles !== undefined) throw new Error(messageOf(ownFiles));
  // Only a run from source has its libraries elsewhere, and few statements need them.
  const libraries = Deno.mainModule.endsWith(".ts") && unreadable(import.meta.resolve("mysql2"));
  if (libraries) warnings.push(libraries);
}

/** While still root, takes the places that only root can reach. */
async function claimPlaces(options: ServeOptions, user: SystemUser): Promise<Claims> {
  const { socket, "pid-file": pidFile, errorLogPath, memory } = options;
  const datadir = resolve(options.datadir);
  if (!memory) provide(datadir, user, 0o700, true);
  for (const path of [socket, pidFile, errorLogPath]) {
    if (path !== undefined) provide(dirname(resolve(path)), user, 0o755);
  }
  const needsRoot = (path?: string): path is string =>
    path !== undefined && isRootsAlone(dirname(resolve(path)));
  const claims = {
    pidFile: needsRoot(pidFile) ? openPidFile(pidFile) : undefined,
    socket: needsRoot(socket)
      ? await listenOnPath(socket).catch((error: unknown) => {
        throw CR_CANNOT_LISTEN_ON_SOCKET({ path: socket, reason: reasonOf(error) });
      })
      : undefined,
  };
  if (memory || mayEnter(user, dirname(datadir))) return claims;
  Deno.chdir(datadir);
  return { ...claims, datadir: "." };
}

export async function becomeUser(name: string, options: ServeOptions): Promise<Claims> {
  const failure = (reason: string): SqlError => CR_CANNOT_BECOME_USER({ user: name, reason });
  if (Deno.uid() !== ROOT) {
    if (!isCurrentUser(name)) options.warnings.push(CR_USER_NEEDS_ROOT({ user: name }));
    return {};
  }
  const user = attempt(failure, () => lookUp(name));
  if (user.uid === ROOT) return {};
  attempt(failure, () => checkProgram(name, user, options.warnings));
  const claims = await claimPlaces(options, user);
  attempt(failure, () => {
    setGroups(user.groups);
    builtIn("process").setgid?.(user.groups[0]);
    builtIn("process").setuid?.(user.uid);
  });
  if (Deno.uid() !== user.uid) throw new CommandError(failure("setuid"));
  return claims;
}

function isCurrentUser(name: string): boolean {
  try {
    return lookUp(name).uid === Deno.uid();
  } catch {
    return false;
  }
}
