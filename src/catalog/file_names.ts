/**
 * Where each object lies in the data directory. Part of the file format.
 *
 * Letters, digits, `_`, `$`, `-` and all characters beyond ASCII stand for themselves. Any other is
 * `%` and two hexadecimal digits, so no name holds a dot or a separator, and the longest name still
 * fits the 255 bytes that file systems allow.
 *
 * @module
 */

export interface QualifiedName {
  readonly database: string;
  readonly name: string;
}

export const MAX_NAME_LENGTH = 64;

export const OBJECT_EXTENSIONS = ["tbl", "view", "function", "procedure", "event"] as const;
export type ObjectExtension = typeof OBJECT_EXTENSIONS[number];
const OPTIONS_FILE = "database.json";
const SPELLINGS_FILE = "spellings.json";

const NEEDS_ESCAPE = /[^\w$\-\u0080-\uffff]/g;
const ESCAPE = /%([0-7][0-9A-F])/g;
/** Windows takes these for devices, whatever their extension. */
const DEVICE_NAME = /^(con|prn|aux|nul|com\d|lpt\d)$/i;

/** As in MySQL, a name is made of the basic plane without NUL, and does not end in a space. */
export function isValidName(name: string): boolean {
  return name !== "" && name.length <= MAX_NAME_LENGTH && !name.endsWith(" ") &&
    !name.includes("\0") && !/[\ud800-\udfff]/.test(name);
}

function escapeCharacter(character: string): string {
  return `%${character.charCodeAt(0).toString(16).toUpperCase().padStart(2, "0")}`;
}

export function encodeName(name: string): string {
  if (DEVICE_NAME.test(name)) return escapeCharacter(name[0]) + name.slice(1);
  return name.replace(NEEDS_ESCAPE, escapeCharacter);
}

/** The name that is encoded so, if there is one. */
export function decodeName(encoded: string): string | undefined {
  const name = encoded.replace(
    ESCAPE,
    (_escape: string, digits: string) => String.fromCharCode(parseInt(digits, 16)),
  );
  return isValidName(name) && encodeName(name) === encoded ? name : undefined;
}

export function objectPath(database: string, name: string, extension: ObjectExtension): string {
  return `${encodeName(database)}/${encodeName(name)}.${extension}`;
}

export function tablePath(database: string, name: string): string {
  return objectPath(database, name, "tbl");
}

export function databaseOptionsPath(database: string): string {
  return `${encodeName(database)}/${OPTIONS_FILE}`;
}

export function spellingsPath(database: string): string {
  return `${encodeName(database)}/${SPELLINGS_FILE}`;
}

/** The name of the object in a file, if the file has this extension. */
export function objectNameOf(fileName: string, extension: ObjectExtension): string | undefined {
  if (!fileName.endsWith(`.${extension}`)) return undefined;
  return decodeName(fileName.slice(0, -extension.length - 1));
}

/** The names of events ignore case. */
export function eventPath(database: string, name: string): string {
  return objectPath(database, name.toLowerCase(), "event");
}

/** The table whose file has this path, if it is a table's. */
export function tableAt(path: string): QualifiedName | undefined {
  return objectAt(path, "tbl");
}

export function objectAt(path: string, extension: ObjectExtension): QualifiedName | undefined {
  const [folder, fileName = ""] = path.split("/");
  const database = decodeName(folder);
  const name = objectNameOf(fileName, extension);
  return database === undefined || name === undefined ? undefined : { database, name };
}

/** Whether a file in a database's folder is one of its objects, a copy of one, or its options. */
export function isCatalogFile(fileName: string): boolean {
  const extension = fileName.split(".")[1] as ObjectExtension;
  return [OPTIONS_FILE, SPELLINGS_FILE].includes(fileName) || OBJECT_EXTENSIONS.includes(extension);
}
