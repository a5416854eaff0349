/**
 * The host's files. An open file is the runtime's own object, so reading a page costs no extra call.
 *
 * Invariant: only `isMissing` means that there is no such file. Any other failure says nothing
 * about what is there, and is passed on.
 *
 * @module
 */

export type HostFile = Deno.FsFile;
export type FileFacts = Deno.FileInfo;
export type OpenOptions = Deno.OpenOptions;

export const FROM_START = Deno.SeekMode.Start;

export function openFile(path: string, options?: OpenOptions): HostFile {
  return Deno.openSync(path, options);
}

export function readFile(path: string): Uint8Array {
  return Deno.readFileSync(path);
}

export function listFolder(path: string): string[] {
  return Array.from(Deno.readDirSync(path), ({ name }) => name).sort();
}

export function inspect(path: string): FileFacts {
  return Deno.statSync(path);
}

/** Of a link, tells about the link itself. */
export function inspectEntry(path: string): FileFacts {
  return Deno.lstatSync(path);
}

export function resolveLinks(path: string): string {
  return Deno.realPathSync(path);
}

export function makeFolders(path: string, mode: number): void {
  Deno.mkdirSync(path, { recursive: true, mode });
}

export function copyFile(from: string, to: string): Promise<void> {
  return Deno.copyFile(from, to);
}

export function linkFile(from: string, to: string): void {
  Deno.linkSync(from, to);
}

export function rename(from: string, to: string): void {
  Deno.renameSync(from, to);
}

export function remove(path: string): void {
  Deno.removeSync(path);
}

export async function syncFolder(path: string): Promise<void> {
  // Windows cannot open a folder, and journals its names itself.
  if (Deno.build.os === "windows") return;
  using folder = Deno.openSync(path);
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

function isMissing(error: unknown): boolean {
  return error instanceof Deno.errors.NotFound || error instanceof Deno.errors.NotADirectory;
}

/** Whether the same path would fail again, however well the host was doing. */
export function isFaultOfPath(error: unknown): boolean {
  const isMalformed = /name too long|levels of symbolic links|nul byte|syntax is incorrect/i;
  return isMissing(error) || isWriteProtected(error) || isMalformed.test(reasonOf(error));
}

export function isAlreadyThere(error: unknown): boolean {
  return error instanceof Deno.errors.AlreadyExists;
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
  const message = error instanceof Error ? error.message : String(error);
  return message.split("\n")[0].replace(/ \(os error \d+\).*$/, "");
}
