/** How definitions are kept on disk: as JSON, with the version of its format. */
import { ER_NOT_FORM_FILE } from "../errors/schema.ts";
import { ER_UNKNOWN_FILE_FORMAT } from "../errors/storage.ts";

const FORMAT_VERSION = 1;

export function encodeDefinition(definition: object): Uint8Array {
  return new TextEncoder().encode(`${JSON.stringify({ format: FORMAT_VERSION, ...definition })}\n`);
}

/** `path` is for errors. */
export function decodeDefinition<Definition>(bytes: Uint8Array, path: string): Definition {
  let stored: { format?: unknown } | null;
  try {
    stored = JSON.parse(new TextDecoder().decode(bytes));
  } catch {
    throw ER_NOT_FORM_FILE({ path });
  }
  const { format: version, ...definition } = stored ?? {};
  if (typeof version !== "number") throw ER_NOT_FORM_FILE({ path });
  if (version !== FORMAT_VERSION) throw ER_UNKNOWN_FILE_FORMAT({ path, version });
  return definition as Definition;
}
