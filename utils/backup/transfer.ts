/** Brings a backup's folder to the state that a server holds, asking only for what differs. */
import { letOthersRun, runTask } from "../../src/base/task.ts";
import type { Client } from "../../src/client/client.ts";
import { CR_BACKUP_DIFFERS, CR_SERVER_CANNOT_BACK_UP } from "../../src/errors/backup.ts";
import { isError } from "../../src/errors/sql_error.ts";
import { ER_PARSE_ERROR } from "../../src/errors/syntax.ts";
import { BLOCK_SIZE, digestOf } from "../../src/storage/backup/blocks.ts";
import type { BackupFolder } from "../../src/storage/backup/folder.ts";
import { mayBeOurs } from "../../src/storage/disk/disk.ts";
import type { DiskFile } from "../../src/storage/mod.ts";
import { Progress } from "../cli/progress.ts";

/** 32 MB. The disk takes in one such stretch while the next comes. */
const BLOCKS_PER_REQUEST = 2048;

interface Entry {
  readonly path: string;
  readonly size: number;
  readonly fingerprint: string;
}

export interface Totals {
  readonly files: number;
  readonly bytes: number;
  readonly bytesSent: number;
}

/** A server must not be able to write outside the folder. */
function isInside(path: string): boolean {
  const names = path.split(/[/\\]/);
  return mayBeOurs(names[0]) && names.every((name) => !/^\.{0,2}$/.test(name));
}

async function listHeldFiles(client: Client): Promise<{ folders: Set<string>; files: Entry[] }> {
  const { rows } = await client.query("BACKUP BEGIN").catch((error: unknown) => {
    throw isError(error, ER_PARSE_ERROR) ? CR_SERVER_CANNOT_BACK_UP() : error;
  });
  const folders = new Set<string>();
  const files: Entry[] = [];
  for (const [path, size, fingerprint] of rows) {
    if (path === null || fingerprint === null || !isInside(path)) throw CR_SERVER_CANNOT_BACK_UP();
    if (size === null) folders.add(path);
    else files.push({ path, size: Number(size), fingerprint });
  }
  return { folders, files };
}

export class Transfer {
  private bytesSent = 0;
  private readonly block = new Uint8Array(BLOCK_SIZE);

  constructor(private readonly client: Client, private readonly folder: BackupFolder) {}

  async run(isSilent: boolean): Promise<Totals> {
    const { client, folder } = this;
    await runTask(folder.prepare());
    const { folders, files } = await listHeldFiles(client);
    const bytes = files.reduce((sum, { size }) => sum + size, 0);
    using progress = new Progress("", { total: bytes, isSilent });
    for (const entry of files) {
      progress.label = entry.path;
      const isUnchanged = await runTask(folder.holds(entry.path, entry.fingerprint));
      if (isUnchanged) progress.advance(entry.size);
      else await this.stage(entry, progress);
    }
    await client.run("BACKUP END");
    await runTask(folder.commit(folders, new Set(files.map(({ path }) => path))));
    return { files: files.length, bytes, bytesSent: this.bytesSent };
  }

  private async stage(entry: Entry, progress: Progress): Promise<void> {
    const { folder } = this;
    const { path, size, fingerprint } = entry;
    const staged = folder.stage(path);
    const copy = folder.disk.create(staged);
    const old = folder.disk.exists(path) ? folder.disk.open(path) : undefined;
    let syncing: Promise<void> | undefined;
    try {
      let digests = this.digestsOf(old, 0, size);
      for (let first = 0; first * BLOCK_SIZE < size; first += BLOCKS_PER_REQUEST) {
        const receiving = this.receive(entry, first, digests, old, copy);
        // Both ends hash at the same time.
        const next = (): string => this.digestsOf(old, first + BLOCKS_PER_REQUEST, size);
        [digests] = await Promise.all([letOthersRun().then(next), receiving, syncing]);
        progress.advance(Math.min(BLOCKS_PER_REQUEST * BLOCK_SIZE, size - first * BLOCK_SIZE));
        syncing = copy.sync();
      }
      const [isSound] = await Promise.all([
        runTask(folder.holds(path, fingerprint, staged)),
        syncing,
      ]);
      if (!isSound) throw CR_BACKUP_DIFFERS({ path });
    } finally {
      await syncing?.catch(() => {});
      copy.close();
      old?.close();
    }
  }

  private async receive(
    { path, size }: Entry,
    first: number,
    digests: string,
    old: DiskFile | undefined,
    copy: DiskFile,
  ): Promise<void> {
    const { client } = this;
    const request = `BACKUP READ ${client.quote(path)} LIMIT ${first}, ${BLOCKS_PER_REQUEST}`;
    await client.run(`${request} EXCEPT '${digests}'`, {
      row: (fields) => {
        const position = Number(fields.nextText()) * BLOCK_SIZE;
        if (fields.next()) {
          copy.write(fields.bytes.subarray(fields.start, fields.end), position);
          this.bytesSent += fields.end - fields.start;
        } else if (old !== undefined) copy.write(this.readBlock(old, position, size), position);
      },
    });
  }

  private digestsOf(old: DiskFile | undefined, first: number, size: number): string {
    if (old === undefined) return "";
    const end = Math.min((first + BLOCKS_PER_REQUEST) * BLOCK_SIZE, size, old.size());
    let digests = "";
    for (let position = first * BLOCK_SIZE; position < end; position += BLOCK_SIZE) {
      digests += digestOf(this.readBlock(old, position, size)).toHex();
    }
    return digests;
  }

  private readBlock(file: DiskFile, position: number, size: number): Uint8Array {
    return this.block.subarray(0, Math.min(file.read(this.block, position), size - position));
  }
}
