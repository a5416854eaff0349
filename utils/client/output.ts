/** Buffered output. Writing blocks, so a slow reader slows the server down and memory stays flat. */
import { ByteBuffer } from "../../src/base/byte_buffer.ts";
import { CR_CANNOT_WRITE } from "../../src/errors/tools.ts";
import { writeText } from "../../src/values/text/utf8.ts";
import { reasonOf } from "../cli/exit.ts";

const FLUSH_SIZE = 1 << 16;

export class Output implements Disposable {
  readonly buffer = new ByteBuffer(2 * FLUSH_SIZE);
  /** Gets a copy of everything. */
  copy: Output | undefined;
  private flushed = 0;

  private constructor(private readonly path: string, private readonly file?: Deno.FsFile) {}

  static standard(): Output {
    return new Output("stdout");
  }

  static standardError(): Output {
    return new Output("stderr");
  }

  static toFile(path: string, options: Deno.OpenOptions = { truncate: true }): Output {
    try {
      return new Output(path, Deno.openSync(path, { write: true, create: true, ...options }));
    } catch (error) {
      throw CR_CANNOT_WRITE({ path, reason: reasonOf(error) });
    }
  }

  /** How many bytes have been written in all. */
  get position(): number {
    return this.flushed + this.buffer.length;
  }

  write(text: string): void {
    writeText(this.buffer, text);
    this.flushIfFull();
  }

  line(text = ""): void {
    this.write(`${text}\n`);
  }

  flushIfFull(): void {
    if (this.buffer.length >= FLUSH_SIZE) this.flush();
  }

  flush(): void {
    const bytes = this.buffer.content();
    this.flushed += bytes.length;
    this.buffer.length = 0;
    this.writeAll(bytes);
    this.copy?.writeAll(bytes);
  }

  /** Also has the content of a file reach the disk, which is when some report that they are full. */
  sync(): void {
    this.flush();
    try {
      if (this.file?.statSync().isFile) this.file.syncDataSync();
    } catch (error) {
      throw CR_CANNOT_WRITE({ path: this.path, reason: reasonOf(error) });
    }
  }

  [Symbol.dispose](): void {
    using _file = this.file;
    this.flush();
  }

  private get stream(): typeof Deno.stdout {
    return this.path === "stderr" ? Deno.stderr : Deno.stdout;
  }

  private writeAll(bytes: Uint8Array): void {
    for (let written = 0; written < bytes.length;) {
      try {
        written += (this.file ?? this.stream).writeSync(bytes.subarray(written));
      } catch (error) {
        if (!(error instanceof Deno.errors.WouldBlock)) {
          throw CR_CANNOT_WRITE({ path: this.path, reason: reasonOf(error) });
        }
        // Another process has made the pipe non-blocking.
        Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
      }
    }
  }
}
