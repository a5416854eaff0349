/** The names of the files that `dump --tab` writes, and from which `import` takes a table's name. */
import { basename } from "node:path";

/** What could leave the folder, or be taken for an extension, becomes `%` and two digits. */
export function tableFileName(table: string, extension: string): string {
  const escape = (character: string): string =>
    `%${character.charCodeAt(0).toString(16).padStart(2, "0")}`;
  return `${table.replace(/[%./\\:*?"<>|\p{Cc}]/gu, escape)}.${extension}`;
}

export function tableOfFile(path: string): string {
  const [stem] = basename(path).split(".");
  return stem.replace(
    /%([\da-f]{2})/g,
    (_: string, code: string) => String.fromCharCode(parseInt(code, 16)),
  );
}
