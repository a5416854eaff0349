/** The part of Deno's file API that we use. Deno itself is one, and `node/files.ts` makes another. */

export interface HostFile extends Disposable {
  /** Null at the end of the file. */
  readSync(into: Uint8Array): number | null;
  /** May write only the first part. */
  writeSync(bytes: Uint8Array): number;
  seekSync(position: number, whence: typeof FROM_START): number;
  statSync(): FileFacts;
  truncateSync(size: number): void;
  sync(): Promise<void>;
  syncData(): Promise<void>;
  syncDataSync(): void;
  /** The system's lock, which ends with the process. Returns false if another has it. */
  tryLockSync(isExclusive: true): boolean;
  close(): void;
}

export type FileFacts = Pick<
  Deno.FileInfo,
  "isFile" | "isDirectory" | "isSocket" | "size" | "mode"
>;
export type OpenOptions = Deno.OpenOptions;

export const FROM_START = 0;

export interface FileSystem {
  openSync(path: string, options?: OpenOptions): HostFile;
  readFileSync(path: string): Uint8Array;
  readDirSync(path: string): Iterable<{ readonly name: string }>;
  statSync(path: string): FileFacts;
  lstatSync(path: string): FileFacts;
  realPathSync(path: string): string;
  mkdirSync(path: string, options: { recursive: true; mode: number }): void;
  copyFile(from: string, to: string): Promise<void>;
  linkSync(from: string, to: string): void;
  renameSync(from: string, to: string): void;
  removeSync(path: string): void;
}
