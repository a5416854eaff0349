/** How definitions are kept on disk: as JSON, with the version of its format and a checksum. */
import { ER_NOT_FORM_FILE } from "../errors/schema.ts";
import { ER_UNKNOWN_FILE_FORMAT } from "../errors/storage.ts";
import { encodeCheckedJson, hasRightChecksum, parseJson } from "../storage/checked_json.ts";

const FORMAT_VERSION = 2;

export function encodeDefinition(definition: object): Uint8Array {
  return encodeCheckedJson({ format: FORMAT_VERSION, ...definition });
}

/** `path` is for errors. */
export function decodeDefinition<Definition>(bytes: Uint8Array, path: string): Definition {
  const stored = (parseJson(bytes) ?? {}) as { format?: unknown; checksum?: unknown };
  const { format: version, checksum, ...definition } = stored;
  // Format 1 has no checksum.
  const isChecked = version === FORMAT_VERSION || checksum !== undefined;
  if (typeof version !== "number" || (isChecked && !hasRightChecksum(bytes))) {
    throw ER_NOT_FORM_FILE({ path });
  }
  if (version !== 1 && version !== FORMAT_VERSION) throw ER_UNKNOWN_FILE_FORMAT({ path, version });
  return definition as Definition;
}
