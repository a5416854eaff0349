/**
 * The server's files that SQL may read and write.
 *
 * All need the FILE privilege. `secure_file_priv` is the one folder allowed, NULL for none, or
 * empty for no such limit. A path is judged after its links are resolved, and no file is ever
 * overwritten.
 *
 * @module
 */
import { basename, dirname, isAbsolute, relative, resolve, sep } from "node:path";
import { encodeName, OBJECT_EXTENSIONS } from "../catalog/file_names.ts";
import { ER_WARN_ALLOWED_PACKET_OVERFLOWED } from "../errors/general.ts";
import {
  ER_CANT_CREATE_FILE,
  ER_FILE_EXISTS_ERROR,
  ER_FILE_NOT_FOUND,
  ER_OPTION_PREVENTS_STATEMENT,
  ER_TEXTFILE_NOT_READABLE,
} from "../errors/session.ts";
import { SqlError } from "../errors/sql_error.ts";
import { ER_ERROR_ON_READ } from "../errors/storage.ts";
import {
  type HostFile,
  inspectEntry,
  isAlreadyThere,
  isFaultOfPath,
  makeFolders,
  openFile,
  reasonOf,
  resolveLinks,
} from "../host/files.ts";
import { isFaultOfObject } from "../storage/disk/disk.ts";
import type { ValueContext } from "../values/context.ts";
import type { Session } from "./session.ts";

const READABLE_BY_ALL = 0o004;
/** What the server keeps in a data directory, beside its binary logs. */
const SERVER_FILES = [
  /^#|^[^\\/]+\.(pem|cnf)$/i,
  /(^|[\\/])(database|spellings)\.json$/i,
  new RegExp(`\\.(${OBJECT_EXTENSIONS.join("|")})(\\.(BAK|OLD)\\d*)?$`, "i"),
];

/** The statement that asks for a file. */
interface FileUser extends Pick<Session, "instance" | "rights" | "database">, ValueContext {
  readonly maxAllowedPacket: number;
}

interface Place {
  /** Absolute, and free of links as far as it exists. */
  readonly path: string;
  /** Whether it is in `secure_file_priv` or the current database's folder. */
  readonly isAtHome: boolean;
}

/** Resolves the links in as much of a path as exists. */
function realPath(path: string): string {
  try {
    return resolveLinks(path);
  } catch (error) {
    if (!isFaultOfPath(error)) {
      throw ER_ERROR_ON_READ({ path: basename(path), reason: reasonWithoutPath(error) });
    }
    const folder = dirname(path);
    return folder === path ? path : resolve(realPath(folder), basename(path));
  }
}

function isInside(folder: string, path: string): boolean {
  const way = relative(folder, path);
  return way !== ".." && !way.startsWith(`..${sep}`) && !isAbsolute(way);
}

/** The path starts at the data directory. The log's files may have had other names before. */
function isServerFile({ instance: { store, variables } }: FileUser, path: string): boolean {
  const stemOf = (name: string): string | undefined => /^(.*)\.\d+$/.exec(name.toLowerCase())?.[1];
  const logs = [
    `${variables.stored("log_bin_basename")}.1`,
    ...store.history.files.map(({ name }) => name),
  ];
  return SERVER_FILES.some((pattern) => pattern.test(path)) ||
    logs.some((name) => stemOf(name) === stemOf(path));
}

function forbidden(): SqlError {
  return ER_OPTION_PREVENTS_STATEMENT({ option: "--secure-file-priv" });
}

const LONGEST_PATH = 4096;

function locate(user: FileUser, written: string): Place {
  user.rights.require("FILE");
  const { variables } = user.instance;
  const allowed = variables.get("secure_file_priv") as string | null;
  if (allowed === null || written.length > LONGEST_PATH) throw forbidden();
  const datadir = variables.text("datadir") && realPath(resolve(variables.text("datadir")));
  const home = allowed === ""
    ? resolve(datadir, encodeName(user.database ?? ""))
    : realPath(resolve(allowed));
  // The manual starts a bare name at the database's folder, and any other at the data directory.
  const start = allowed === "" && basename(written) !== written ? datadir : home;
  const path = realPath(resolve(start, written));
  const isAtHome = isInside(home, path);
  if (allowed !== "" && !isAtHome) throw forbidden();
  if (datadir !== "" && isInside(datadir, path)) {
    const isOwnFolder = allowed !== "" && home !== datadir && basename(home).startsWith("#");
    if (!isOwnFolder && isServerFile(user, relative(datadir, path))) throw forbidden();
  }
  return { path, isAtHome };
}

function reasonWithoutPath(error: unknown): string {
  return reasonOf(error).split(":")[0];
}

/** For LOAD DATA INFILE. The caller closes the file. */
export function openInputFile(user: FileUser, written: string): HostFile {
  const { path, isAtHome } = locate(user, written);
  try {
    // Opening a pipe would stop the whole server until somebody wrote to it.
    const { isFile, mode } = inspectEntry(path);
    const isPublic = mode === null || (mode & READABLE_BY_ALL) !== 0;
    if (!isFile || !(isAtHome || isPublic)) throw ER_TEXTFILE_NOT_READABLE({ path: written });
    return openFile(path);
  } catch (error) {
    if (error instanceof SqlError) throw error;
    const kind = isFaultOfPath(error) ? ER_FILE_NOT_FOUND : ER_ERROR_ON_READ;
    throw kind({ path: written, reason: reasonWithoutPath(error) });
  }
}

/** For INTO OUTFILE. The caller closes the file, and removes `path` if the statement fails. */
export function createOutputFile(
  user: FileUser,
  written: string,
): { file: HostFile; path: string } {
  const { path } = locate(user, written);
  try {
    const allowed = user.instance.variables.text("secure_file_priv");
    if (allowed !== "") makeFolders(allowed, 0o750);
    // `createNew` also refuses a link that leads nowhere.
    return { file: openFile(path, { write: true, createNew: true, mode: 0o640 }), path };
  } catch (error) {
    if (isAlreadyThere(error)) throw ER_FILE_EXISTS_ERROR({ path: written });
    throw ER_CANT_CREATE_FILE({ path: written, reason: reasonWithoutPath(error) });
  }
}

/** For LOAD_FILE(), which answers NULL for a file that is missing or not allowed. */
export function loadFile(user: FileUser, written: string): Uint8Array | null {
  try {
    using file = openInputFile(user, written);
    const { size } = file.statSync();
    const limit = user.maxAllowedPacket;
    if (size > limit) {
      user.note(ER_WARN_ALLOWED_PACKET_OVERFLOWED({ name: "load_file", limit }), "Warning");
      return null;
    }
    const bytes = new Uint8Array(size);
    let length = 0;
    while (length < size) {
      const count = file.readSync(bytes.subarray(length));
      if (count === null) break;
      length += count;
    }
    return bytes.subarray(0, length);
  } catch (error) {
    if (isFaultOfObject(error)) return null;
    if (error instanceof SqlError) throw error;
    throw ER_ERROR_ON_READ({ path: written, reason: reasonWithoutPath(error) });
  }
}
