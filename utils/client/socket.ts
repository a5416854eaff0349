/**
 * A socket that reads into one buffer again and again. An ordinary one takes fresh memory for each
 * read, and touching that memory is a fifth of the cost of a dump.
 *
 * Invariant: mysql2 keeps views of a packet that is not yet whole, of the parts of one beyond
 * 16 MB, and of those of the login. So it gets whole packets only, and those last two as copies.
 *
 * @module
 */
import { Buffer } from "node:buffer";
import { connect, type NetConnectOpts, type Socket } from "node:net";
import { HEADER_SIZE } from "../../src/client/driver.ts";

const CAPACITY = 1 << 18;
/** More than any exchange of the login. */
const SHORTEST_LENT = 1 << 14;

/** Not for TLS or compression, under which the bytes are not packets. */
export function connectSocket(address: NetConnectOpts): Socket {
  const buffer = Buffer.alloc(CAPACITY);
  let held = 0;
  /** What has yet to come of a packet that is too long for the buffer. */
  let owed = 0;

  function receive(count: number): boolean {
    const length = held + count;
    const start = Math.min(owed, length);
    owed -= start;
    if (start > 0) socket.emit("data", Buffer.from(buffer.subarray(0, start)));
    let end = start;
    while (end + HEADER_SIZE <= length) {
      const size = HEADER_SIZE + (buffer[end] | buffer[end + 1] << 8 | buffer[end + 2] << 16);
      if (size >= CAPACITY) {
        owed = end + size - length;
        end = length;
      } else if (end + size <= length) end += size;
      else break;
    }
    const packets = buffer.subarray(start, end);
    const mayBeKept = owed > 0 || packets.length < SHORTEST_LENT;
    if (end > start) socket.emit("data", mayBeKept ? Buffer.from(packets) : packets);
    held = buffer.copy(buffer, 0, end, length);
    return true;
  }

  const socket = connect({
    ...address,
    onread: { buffer: () => buffer.subarray(held), callback: receive },
  });
  return socket.setNoDelay(true);
}
