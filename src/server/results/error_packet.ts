/** The one way by which an error reaches a client. */
import type { SqlError } from "../../errors/sql_error.ts";
import type { Settings } from "../../variables/settings.ts";
import { Marker } from "../wire/constants.ts";
import { writeInt16 } from "../wire/fields.ts";
import type { PacketWriter } from "../wire/packet_writer.ts";
import { messageCharset, resultsCollation } from "./column_definition.ts";

/** The size of the buffer that C clients keep for a message. */
const LONGEST_MESSAGE = 512;

/**
 * `settings` are the session's, or the global ones before login. A SQLSTATE is left out until the
 * client has shown that it speaks protocol 4.1.
 */
export function writeError(
  output: PacketWriter,
  error: SqlError,
  settings: Settings,
  withSqlState = true,
): void {
  const charset = messageCharset(resultsCollation(settings));
  const message = charset.restrict(settings.language.messageOf(error).slice(0, LONGEST_MESSAGE));
  const buffer = output.begin();
  buffer.appendByte(Marker.ERROR);
  writeInt16(buffer, error.errno);
  if (withSqlState) buffer.appendByteString(`#${error.sqlState}`);
  buffer.appendByteString(charset.encode(message));
  output.end();
}
