/**
 * The part of `@std/fs` that we use, over Deno's file API.
 *
 * @module
 */
import { basename, join, normalize } from "node:path";

export function ensureDirSync(path: string): void {
  Deno.mkdirSync(path, { recursive: true });
}

export interface ExistsOptions {
  isDirectory?: boolean;
  isFile?: boolean;
}

export function existsSync(path: string | URL, options: ExistsOptions = {}): boolean {
  try {
    const { isDirectory, isFile } = Deno.statSync(path);
    return (isDirectory || !options.isDirectory) && (isFile || !options.isFile);
  } catch (error) {
    if (error instanceof Deno.errors.NotFound) return false;
    throw error;
  }
}

export interface WalkEntry extends Deno.DirEntry {
  path: string;
}

export interface WalkOptions {
  maxDepth?: number;
  includeFiles?: boolean;
  includeDirs?: boolean;
  includeSymlinks?: boolean;
  exts?: string[];
  match?: RegExp[];
  skip?: RegExp[];
}

/** Yields `root` and all below it, each folder before its content. Links are not followed. */
export function walkSync(root: string, options: WalkOptions = {}): IterableIterator<WalkEntry> {
  const { includeFiles = true, includeDirs = true, includeSymlinks = true } = options;

  function* visit(entry: WalkEntry, depthLeft: number): IterableIterator<WalkEntry> {
    const { path, isDirectory, isSymlink } = entry;
    const matches = (pattern: RegExp): boolean => path.search(pattern) >= 0;
    const hasExtension = (end: string): boolean => path.endsWith(end.replace(/^\.?/, "."));
    if (options.skip?.some(matches)) return;
    const isWanted = isDirectory ? includeDirs : isSymlink ? includeSymlinks : includeFiles;
    const passes = (options.exts?.some(hasExtension) ?? true) &&
      (options.match?.some(matches) ?? true);
    if (isWanted && passes) yield entry;
    if (!isDirectory || depthLeft < 1) return;
    for (const child of Deno.readDirSync(path)) {
      yield* visit({ ...child, path: join(path, child.name) }, depthLeft - 1);
    }
  }

  const kind = { isDirectory: true, isFile: false, isSymlink: false };
  const top = { ...kind, path: normalize(root), name: basename(root) };
  return visit(top, options.maxDepth ?? Infinity);
}
