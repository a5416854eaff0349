/**
 * `lower_case_table_names`: 0 if the names of databases, tables and aliases mind case, and 1 or 2 if
 * they do not. Then the parser folds them, and all that lies below it sees only small letters. With
 * 2, the spelling that each was created with is kept beside it, to be shown.
 *
 * @module
 */
import { foldName } from "../base/fold_name.ts";
import { CR_NAME_CASE_IS_FIXED } from "../errors/commands.ts";
import type { Disk } from "../storage/disk/disk.ts";
import { WORK_FOLDER } from "../storage/disk/work_folder.ts";
import { decodeName } from "./file_names.ts";
import { INSTALLED_MARK } from "./installation.ts";
import { decodeDefinition, encodeDefinition } from "./stored_json.ts";

export class NameCase {
  readonly setting: number;
  readonly diskIgnoresCase: boolean;

  /** The setting is fixed when the directory is set up, since the names of its files follow it. */
  constructor(disk: Disk, wanted?: number) {
    this.diskIgnoresCase = disk.exists(WORK_FOLDER.toUpperCase());
    const stored = readSetting(disk);
    if (stored !== undefined && wanted !== undefined && wanted !== stored) {
      throw CR_NAME_CASE_IS_FIXED({ stored, wanted });
    }
    // Databases that were copied in may name each other with capitals.
    const isEmpty = (): boolean => disk.list("").every((entry) => decodeName(entry) === undefined);
    this.setting = stored ?? wanted ?? (this.diskIgnoresCase && isEmpty() ? 2 : 0);
  }

  get folds(): boolean {
    return this.setting !== 0;
  }

  get keepsSpellings(): boolean {
    return this.setting === 2;
  }

  /** For a name that did not come through the parser. */
  fold(name: string): string {
    return this.folds ? foldName(name) : name;
  }

  /** The content of the directory's mark. */
  encode(): Uint8Array {
    return this.folds ? encodeDefinition({ lowerCaseTableNames: this.setting }) : new Uint8Array(0);
  }
}

function readSetting(disk: Disk): number | undefined {
  if (!disk.exists(INSTALLED_MARK)) return undefined;
  const mark = disk.readFile(INSTALLED_MARK);
  if (mark.length === 0) return 0;
  return decodeDefinition<{ lowerCaseTableNames: number }>(mark, INSTALLED_MARK)
    .lowerCaseTableNames;
}
