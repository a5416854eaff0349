/**
 * A name in small letters, for `lower_case_table_names`. Part of the file format.
 *
 * Letter by letter, unlike `toLowerCase`: the length stays, and no letter depends on its place.
 */
export function foldName(name: string): string {
  return name.replace(/[A-Z\u0080-\uffff]/g, (letter) => letter.toLowerCase()[0]);
}
