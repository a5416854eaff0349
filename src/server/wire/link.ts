/**
 * Packets in both directions over one transport.
 *
 * No read or write sets a timer. The link only notes what it waits for, and the server looks at all
 * links a few times a second.
 *
 * @module
 */
import { letOthersRun, type Task } from "../../base/task.ts";
import { ER_NET_ERROR_ON_WRITE, ER_NET_READ_ERROR } from "../../errors/protocol.ts";
import type { Payload } from "../../values/encoding/payload.ts";
import { PacketReader } from "./packet_reader.ts";
import { PacketWriter } from "./packet_writer.ts";
import type { Transport } from "./transport.ts";

/** `idle` is between commands; `reading` is inside one. */
export type Activity = "idle" | "reading" | "working" | "writing";

/** Bytes of packets, before compression and encryption. All links add to the same two. */
export interface Traffic {
  received: number;
  sent: number;
}

/** A client that sends commands without waiting for replies gives way after so many. */
const COMMANDS_PER_TURN = 64;

const RESOLVED = Promise.resolve();

/**
 * Lets the commands that arrived in the same turn run before any reply is sent. The kernel's network
 * code pushes ours out of the processor's caches, so they do better taking turns in batches.
 */
function letOthersAnswer(): Promise<void> {
  return RESOLVED;
}

export class Link {
  readonly input: PacketReader;
  readonly output = new PacketWriter();
  readonly traffic: Traffic = { received: 0, sent: 0 };
  activity: Activity = "working";
  /** Counts reads and writes, so that an observer can tell whether any has ended. */
  progress = 0;
  /** Set to end the connection once the current command is answered. */
  isEnding = false;
  isClosed = false;
  /** A read that `watchForHangUp` began. */
  private readAhead: Promise<number | null> | undefined;
  /** A write that an interrupted statement stopped waiting for. */
  private backlog: Promise<void> | undefined;
  private isListening = false;
  private hasHungUp = false;
  private stopWaiting: (() => void) | undefined;

  constructor(
    public transport: Transport,
    packetLimit: number,
    private readonly allTraffic: Traffic,
  ) {
    this.input = new PacketReader(packetLimit);
  }

  private countReceived(bytes: number): void {
    this.traffic.received += bytes;
    this.allTraffic.received += bytes;
  }

  private countSent(bytes: number): void {
    this.traffic.sent += bytes;
    this.allTraffic.sent += bytes;
  }

  /**
   * Has each command answered, until the client or the server ends the connection. The usual
   * command costs one read and one write, and makes no promise but theirs.
   */
  async serve(answer: (payload: Payload) => void | Promise<void>): Promise<void> {
    const { input, output } = this;
    let commandsInTurn = 0;
    while (!this.isEnding) {
      input.sequence = 0;
      while (!input.next()) {
        this.activity = input.hasUnread ? "reading" : "idle";
        const count = await this.read();
        if (count === null || this.isClosed) return;
        this.received(count);
      }
      this.activity = "working";
      output.sequence = input.sequence;
      const pending = answer(input.payload);
      if (pending !== undefined) await pending;
      if (this.backlog !== undefined) await this.flush();
      else if (output.buffer.length > 0) {
        this.activity = "writing";
        await letOthersAnswer();
        const bytes = output.buffer.content();
        const written = await this.transport.write(bytes);
        this.countSent(written);
        if (written < bytes.length) await this.send(bytes.subarray(written));
        output.clear();
      }
      if (input.hasUnread && ++commandsInTurn % COMMANDS_PER_TURN === 0) await letOthersRun();
    }
  }

  /** Sends what is written, and reads the next packet of the same exchange. */
  async exchange(): Promise<Payload> {
    const { input, output } = this;
    await this.flush();
    input.sequence = output.sequence & 0xff;
    while (!input.next()) {
      this.activity = "reading";
      const count = await this.read();
      if (count === null || this.isClosed) throw ER_NET_READ_ERROR();
      this.received(count);
    }
    output.sequence = input.sequence;
    return input.payload;
  }

  async flush(): Promise<void> {
    await this.send(this.output.buffer.content());
    this.output.clear();
  }

  /** Sends what is written from inside a statement, which `release` can free from the wait. */
  *drain(): Task {
    if (this.isClosed) throw ER_NET_ERROR_ON_WRITE();
    const { promise, resolve } = Promise.withResolvers<boolean>();
    const sending = this.send(this.output.buffer.content());
    sending.then(() => resolve(true), () => this.close());
    this.stopWaiting = (): void => resolve(false);
    const isSent = yield promise;
    this.stopWaiting = undefined;
    if (isSent) this.output.clear();
    else {
      this.output.abandon();
      this.backlog = sending;
    }
    if (this.isClosed) throw ER_NET_ERROR_ON_WRITE();
    yield;
  }

  /** Lets a statement that waits for a slow reader go on, so that it meets its interruption. */
  release(): void {
    this.stopWaiting?.();
  }

  /** Reads while a statement runs, only to learn whether the client has gone. */
  watchForHangUp(onHangUp: () => void): void {
    if (this.hasHungUp) return onHangUp();
    if (this.readAhead !== undefined || this.input.hasUnread || this.isListening) return;
    this.readAhead = this.read();
    this.readAhead.then((count) => count === null && onHangUp(), onHangUp);
  }

  /** Takes the packets that come while the last command runs, however they are numbered. */
  async listen(onPacket: (payload: Payload) => void): Promise<void> {
    const { input } = this;
    this.isListening = true;
    input.checksSequence = false;
    try {
      while (true) {
        while (input.next()) onPacket(input.payload);
        const count = await this.read();
        if (count === null) break;
        input.received(count);
        this.countReceived(count);
      }
    } catch {
      // It comes to the same as a hang-up.
    }
    this.hasHungUp = true;
    this.close();
  }

  /** Throws away what the client still sends: closing on unread bytes would lose our last reply. */
  async discardInput(): Promise<void> {
    const scrap = new Uint8Array(64 << 10);
    this.activity = "reading";
    while (!this.isClosed && await this.transport.read(scrap) !== null) await letOthersRun();
  }

  close(): void {
    if (this.isClosed) return;
    this.isClosed = this.isEnding = true;
    this.release();
    try {
      this.transport.close();
    } catch {
      // The other end was first.
    }
  }

  private read(): Promise<number | null> {
    const { readAhead } = this;
    this.readAhead = undefined;
    return readAhead ?? this.transport.read(this.input.space());
  }

  private received(count: number): void {
    this.input.received(count);
    this.countReceived(count);
    this.activity = "working";
    this.progress++;
  }

  private async send(bytes: Uint8Array): Promise<void> {
    const { backlog } = this;
    this.backlog = undefined;
    this.activity = "writing";
    if (backlog !== undefined) await backlog;
    this.countSent(bytes.length);
    for (let written = 0; written < bytes.length; this.progress++) {
      this.activity = "writing";
      written += await this.transport.write(bytes.subarray(written));
    }
    this.activity = "working";
  }
}
