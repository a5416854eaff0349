/** Collects the packets of a reply in one buffer, so that they go out in one write. */
import { ByteBuffer } from "../../base/byte_buffer.ts";
import { HEADER_SIZE, MAX_PACKET_LENGTH } from "./constants.ts";

const USUAL_CAPACITY = 4 << 10;
/** A buffer that has grown beyond this is given up as soon as it is sent. */
const LARGEST_KEPT = 256 << 10;
const NO_PACKET = -1;

/** Packets that are encoded once and sent many times. */
export interface PacketRun {
  readonly bytes: Uint8Array;
  readonly starts: readonly number[];
}

export class PacketWriter {
  buffer = new ByteBuffer(USUAL_CAPACITY);
  /** The number of the next packet. */
  sequence = 0;
  private packetStart = NO_PACKET;

  /** Opens a packet, whose payload is then appended to the buffer. Drops one left unfinished. */
  begin(): ByteBuffer {
    const { buffer } = this;
    if (this.packetStart !== NO_PACKET) buffer.length = this.packetStart;
    this.packetStart = buffer.length;
    buffer.reserve(HEADER_SIZE);
    buffer.length += HEADER_SIZE;
    return buffer;
  }

  end(): void {
    const start = this.packetStart;
    const length = this.buffer.length - start - HEADER_SIZE;
    this.packetStart = NO_PACKET;
    if (length < MAX_PACKET_LENGTH) this.writeHeader(start, length);
    else this.split(start, length);
  }

  appendRun(run: PacketRun): void {
    const { buffer } = this;
    const base = buffer.length;
    buffer.reserve(run.bytes.length);
    buffer.bytes.set(run.bytes, base);
    buffer.length += run.bytes.length;
    for (const start of run.starts) buffer.bytes[base + start + 3] = this.sequence++;
  }

  /** Empties the buffer, once it is sent. */
  clear(): void {
    if (this.buffer.bytes.length > LARGEST_KEPT) this.abandon();
    else this.buffer.length = 0;
  }

  /** Leaves the buffer to a write that is still under way. */
  abandon(): void {
    this.buffer = new ByteBuffer(USUAL_CAPACITY);
  }

  private writeHeader(at: number, length: number): void {
    this.buffer.view.setInt32(at, length | (this.sequence++ << 24), true);
  }

  /** Moves the parts of a long payload apart, to give each a header. */
  private split(start: number, length: number): void {
    const { buffer } = this;
    const fullParts = Math.floor(length / MAX_PACKET_LENGTH);
    buffer.reserve(fullParts * HEADER_SIZE);
    buffer.length += fullParts * HEADER_SIZE;
    const lengthOf = (part: number): number =>
      part < fullParts ? MAX_PACKET_LENGTH : length % MAX_PACKET_LENGTH;
    for (let part = fullParts; part > 0; part--) {
      const from = start + HEADER_SIZE + part * MAX_PACKET_LENGTH;
      buffer.bytes.copyWithin(from + part * HEADER_SIZE, from, from + lengthOf(part));
    }
    for (let part = 0; part <= fullParts; part++) {
      this.writeHeader(start + part * (HEADER_SIZE + MAX_PACKET_LENGTH), lengthOf(part));
    }
  }
}

/** Encodes one short packet for each item. */
export function encodeRun<Item>(
  items: readonly Item[],
  write: (buffer: ByteBuffer, item: Item) => void,
): PacketRun {
  const buffer = new ByteBuffer();
  const starts = items.map((item: Item): number => {
    const start = buffer.length;
    buffer.reserve(HEADER_SIZE);
    buffer.length += HEADER_SIZE;
    write(buffer, item);
    buffer.view.setUint32(start, buffer.length - start - HEADER_SIZE, true);
    return start;
  });
  return { bytes: buffer.content(), starts };
}
