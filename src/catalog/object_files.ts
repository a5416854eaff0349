/** The files of databases and their objects, as a file system that may ignore case shows them. */
import { foldName } from "../base/fold_name.ts";
import { ER_TABLE_EXISTS_ERROR } from "../errors/schema.ts";
import type { Disk } from "../storage/mod.ts";
import {
  decodeName,
  encodeName,
  type ObjectExtension,
  objectNameOf,
  tableAt,
} from "./file_names.ts";
import type { NameCase } from "./name_case.ts";
import { decodeDefinition } from "./stored_json.ts";

export class ObjectFiles {
  /** Of views, routines, events and spellings, by path. */
  private readonly definitions = new Map<string, unknown>();

  constructor(private readonly disk: Disk, private readonly nameCase: NameCase) {}

  exists(path: string): boolean {
    const { disk, nameCase } = this;
    if (!disk.exists(path)) return false;
    if (!nameCase.diskIgnoresCase || nameCase.folds) return true;
    const [folder, file] = path.split("/");
    return disk.list("").includes(folder) &&
      (file === undefined || disk.list(folder).includes(file));
  }

  read<Definition>(path: string): Definition | undefined {
    const { definitions } = this;
    if (!definitions.has(path) && this.exists(path)) {
      definitions.set(path, decodeDefinition(this.disk.readFile(path), path));
    }
    return definitions.get(path) as Definition | undefined;
  }

  forget(path: string): void {
    this.definitions.delete(path);
  }

  /** Those of one database, or all. */
  forgetAll(database?: string): void {
    const start = database === undefined ? "" : `${encodeName(database)}/`;
    for (const path of this.definitions.keys()) if (path.startsWith(start)) this.forget(path);
  }

  databases(): string[] {
    const { disk } = this;
    const names = disk.list("").flatMap((entry) => decodeName(entry) ?? []);
    return this.asFound(names.filter((name) => disk.isFolder(encodeName(name))));
  }

  namesIn(database: string, extension: ObjectExtension): string[] {
    const files = this.disk.list(encodeName(database));
    return this.asFound(files.flatMap((file) => objectNameOf(file, extension) ?? []));
  }

  /** A file that was copied in may have capitals, and yet be found by its folded name. */
  private asFound(names: string[]): string[] {
    const { nameCase } = this;
    return (nameCase.diskIgnoresCase ? names.map((name) => nameCase.fold(name)) : names).sort();
  }

  /** Two names that the disk cannot tell apart would destroy each other's files. */
  refuseLookalikes(paths: readonly string[]): void {
    if (!this.nameCase.diskIgnoresCase) return;
    const seen = new Map<string, string>();
    for (const path of paths) {
      const key = foldName(path.normalize().toUpperCase());
      const hasTwin = (seen.get(key) ?? path) !== path;
      if (hasTwin || (this.disk.exists(path) && !this.exists(path))) {
        throw ER_TABLE_EXISTS_ERROR({ table: tableAt(path)?.name ?? path });
      }
      seen.set(key, path);
    }
  }
}
