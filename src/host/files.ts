/**
 * The host's files. In Deno an open file is the runtime's own object, so reading a page costs no extra call.
 *
 * Invariant: only `isMissing` means that there is no such file. Any other failure says nothing
 * about what is there, and is passed on.
 *
 * @module
 */
import { OPERATING_SYSTEM } from "./environment.ts";
import type { FileFacts, FileSystem, HostFile, OpenOptions } from "./file_system.ts";
import { nodeFileSystem } from "./node/files.ts";
import { IS_DENO } from "./runtime.ts";

export { type FileFacts, FROM_START, type HostFile, type OpenOptions } from "./file_system.ts";

const system: FileSystem = IS_DENO ? Deno : nodeFileSystem();

export function openFile(path: string, options?: OpenOptions): HostFile {
  return system.openSync(path, options);
}

export function readFile(path: string): Uint8Array {
  return system.readFileSync(path);
}

export function listFolder(path: string): string[] {
  return Array.from(system.readDirSync(path), ({ name }) => name).sort();
}

export function inspect(path: string): FileFacts {
  return system.statSync(path);
}

/** Of a link, tells about the link itself. */
export function inspectEntry(path: string): FileFacts {
  return system.lstatSync(path);
}

export function resolveLinks(path: string): string {
  return system.realPathSync(path);
}

export function makeFolders(path: string, mode: number): void {
  system.mkdirSync(path, { recursive: true, mode });
}

export function copyFile(from: string, to: string): Promise<void> {
  return system.copyFile(from, to);
}

export function linkFile(from: string, to: string): void {
  system.linkSync(from, to);
}

export function rename(from: string, to: string): void {
  system.renameSync(from, to);
}

export function remove(path: string): void {
  system.removeSync(path);
}

export async function syncFolder(path: string): Promise<void> {
  // Windows cannot open a folder, and journals its names itself.
  if (OPERATING_SYSTEM === "windows") return;
  using folder = system.openSync(path);
  await folder.sync();
}

/** What `look` finds, or `undefined` if there is nothing at its path. */
export function unlessMissing<Result>(look: () => Result): Result | undefined {
  try {
    return look();
  } catch (error) {
    if (isMissing(error)) return undefined;
    throw error;
  }
}

function codeOf(error: unknown): unknown {
  return (error as { code?: unknown } | undefined)?.code;
}

function isMissing(error: unknown): boolean {
  return codeOf(error) === "ENOENT" || codeOf(error) === "ENOTDIR";
}

/** Whether the same path would fail again, however well the host was doing. */
export function isFaultOfPath(error: unknown): boolean {
  const isMalformed = /name too long|symbolic links|nul byte|null bytes|syntax is incorrect/i;
  return isMissing(error) || isWriteProtected(error) || isMalformed.test(reasonOf(error));
}

export function isAlreadyThere(error: unknown): boolean {
  return codeOf(error) === "EEXIST";
}

export function isWriteProtected(error: unknown): boolean {
  return /permission denied|access is denied|read-only file system/i.test(reasonOf(error));
}

export function isOutOfSpace(error: unknown): boolean {
  return /no space left|not enough space|quota exceeded/i.test(reasonOf(error));
}

export function isOutOfDescriptors(error: unknown): boolean {
  return /too many open files/i.test(reasonOf(error));
}

/** The system's words for a failure, without the call and the path that the runtime adds. */
export function reasonOf(error: unknown): string {
  const [line] = String((error as Error | undefined)?.message ?? error).split("\n");
  const [, first, rest] = /^E[A-Z]+: (.)([^,]*)/.exec(line) ?? [];
  return first === undefined
    ? line.replace(/ \(os error \d+\).*$/, "")
    : first.toUpperCase() + rest;
}
