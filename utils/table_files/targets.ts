/** Finds the table files that a command line names. */
import { basename, dirname, join, resolve } from "node:path";
import { isCatalogFile } from "../../src/catalog/file_names.ts";
import { ER_NO_TABLE_FILE } from "../../src/errors/maintenance.ts";
import { CR_CANNOT_READ, CR_MISSING_ARGUMENT } from "../../src/errors/tools.ts";
import { unlessMissing } from "../../src/host/files.ts";
import { mayBeOurs } from "../../src/storage/disk/disk.ts";
import { LOG_FOLDER } from "../../src/storage/log/segment.ts";
import { attempt, UsageError } from "../cli/exit.ts";

const EXTENSION = ".tbl";

export interface Target {
  /** As the user would write it. */
  readonly name: string;
  /** Its data directory, or for a file that lies in none, its own folder. */
  readonly root: string;
  /** From `root`. */
  readonly path: string;
  readonly size: number;
}

function reading<Result>(path: string, action: () => Result): Result {
  return attempt((reason) => CR_CANNOT_READ({ path, reason }), action);
}

function inspect(path: string): Deno.FileInfo | undefined {
  return reading(path, () => unlessMissing(() => Deno.statSync(path)));
}

export function isDataDirectory(folder: string): boolean {
  return inspect(join(folder, LOG_FOLDER))?.isDirectory ?? false;
}

/** The data directories that an operand is, or lies in. A link may lead into a second one. */
export function dataDirectoriesOf(operand: string): string[] {
  const places = [resolve(operand)];
  if (inspect(operand)) places.push(Deno.realPathSync(operand));
  return places.flatMap((place) => {
    const found = [place, dirname(place), dirname(dirname(place))].find(isDataDirectory);
    return found === undefined ? [] : Deno.realPathSync(found);
  });
}

export function withExtension(name: string): string {
  return name.endsWith(EXTENSION) ? name : name + EXTENSION;
}

/** The file need not exist. */
export function targetAt(name: string, followsLink: boolean): Target {
  const info = inspect(name);
  const real = info && followsLink ? Deno.realPathSync(name) : name;
  const folder = reading(dirname(real), () => Deno.realPathSync(dirname(real)));
  const place = isDataDirectory(dirname(folder))
    ? { root: dirname(folder), path: `${basename(folder)}/${basename(real)}` }
    : { root: folder, path: basename(real) };
  return { name, ...place, size: info?.size ?? 0 };
}

function isTable(name: string): boolean {
  return name.endsWith(EXTENSION);
}

/** Those of a database's folder, or of all the databases of a data directory. */
function filesIn(folder: string, depth: number, isWanted: (name: string) => boolean): string[] {
  const entries = reading(folder, () => [...Deno.readDirSync(folder)]);
  const names = entries.map(({ name }) => name).filter((name) => !name.startsWith("#")).sort();
  return names.flatMap((name) => {
    if (!mayBeOurs(name) && !isWanted(name)) return [];
    const path = join(folder, name);
    if (inspect(path)?.isDirectory) return depth > 0 ? filesIn(path, depth - 1, isWanted) : [];
    return isWanted(name) ? [path] : [];
  });
}

function filesOf(operand: string): string[] {
  const info = inspect(operand);
  const file = [operand, withExtension(operand)].find((path) => inspect(path)?.isFile);
  const files = info?.isDirectory ? filesIn(operand, 1, isTable) : file === undefined ? [] : [file];
  const isEmptyDatabase = info?.isDirectory && dataDirectoriesOf(operand).length > 0;
  if (files.length === 0 && !isEmptyDatabase) throw ER_NO_TABLE_FILE({ path: operand });
  return files;
}

/** The files of databases, views and routines in the operands that are folders. */
export function findDefinitions(operands: readonly string[]): Target[] {
  // A copy, such as a table's .BAK, has a second extension.
  const isDefinition = (name: string): boolean =>
    isCatalogFile(name) && !isTable(name) && name.split(".").length === 2;
  const folders = operands.filter((operand) => inspect(operand)?.isDirectory);
  const names = folders.flatMap((folder) => filesIn(folder, 1, isDefinition));
  return names.map((name) => targetAt(name, true));
}

/** Each file once, in the order given. */
export function findTargets(operands: readonly string[], followsLinks: boolean): Target[] {
  if (operands.length === 0) throw new UsageError(CR_MISSING_ARGUMENT({ name: "TABLE" }));
  const targets = operands.flatMap(filesOf).map((name) => targetAt(name, followsLinks));
  return [...new Map(targets.map((target) => [join(target.root, target.path), target])).values()];
}
