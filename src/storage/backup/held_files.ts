/**
 * Files that stay as they were for a backup, whatever becomes of their names.
 *
 * Each is read through a second link in the work folder. Only a plain table is ever changed in
 * place, so of that we freeze the pages, and keep the header and manifest in memory.
 *
 * @module
 */
import { assertExists } from "@std/assert";
import type { Task } from "../../base/task.ts";
import type { DiskFile } from "../disk/disk.ts";
import { hasBit } from "../manifest.ts";
import { FIRST_PAGE, PAGE_SIZE } from "../page.ts";
import type { Freeze } from "../page_space.ts";
import type { TableFile } from "../table_file.ts";
import { encodeHeader } from "../table_header.ts";
import { BLOCK_SIZE, fingerprintOfContent, fingerprintOfTable } from "./blocks.ts";

export interface HeldFile {
  readonly size: number;
  fingerprint(): Task<string> | string;
  /** Whether the block matters. A table's free pages do not. */
  needs(block: number): boolean;
  /** Fills `into` from a block's start on. */
  read(into: Uint8Array, block: number): void;
}

export interface HeldFiles {
  /** Each comes before those in it. */
  readonly folders: readonly string[];
  readonly files: ReadonlyMap<string, HeldFile>;
}

export function heldBytes(bytes: Uint8Array): HeldFile {
  return heldWhole({
    size: () => bytes.length,
    read(into: Uint8Array, position: number): number {
      const part = bytes.subarray(position, position + into.length);
      into.set(part);
      return part.length;
    },
  });
}

/** For a file that is only ever replaced. */
export function heldWhole(file: Pick<DiskFile, "size" | "read">, fingerprint?: string): HeldFile {
  return {
    size: file.size(),
    fingerprint: () => fingerprint ?? fingerprintOfContent(file),
    needs: () => true,
    read: (into, block) => file.read(into, block * BLOCK_SIZE),
  };
}

/** A plain table as it is when this is made. Nothing else may be changing its trees then. */
export class HeldTable implements HeldFile {
  size = 0;
  private readonly usedPages: Uint8Array;
  /** The file is opened anew when it is renamed or flushed, and must then be frozen again. */
  private readonly freezes = new Map<TableFile, Freeze>();
  /** What later checkpoints write over, by page. */
  private readonly kept = new Map<number, Uint8Array>();
  private stamped = "";
  private link: DiskFile | undefined;

  constructor(private readonly table: TableFile) {
    this.usedPages = table.usedPages();
    this.freezes.set(table, table.space.freeze());
  }

  /** Call it once a checkpoint holds just this state, and before the next begins. */
  keepCheckpoint(link: DiskFile): void {
    this.link = link;
    const { header, manifestPages } = this.table;
    assertExists(header);
    const bytes = encodeHeader(header);
    for (let copy = 0; copy < FIRST_PAGE; copy++) this.kept.set(copy, bytes);
    this.kept.set(header.pageCount, bytes);
    for (const number of manifestPages) {
      const page = new Uint8Array(PAGE_SIZE);
      link.read(page, number * PAGE_SIZE);
      this.kept.set(number, page);
    }
    this.size = header.pageCount * PAGE_SIZE + bytes.length;
    this.stamped = fingerprintOfTable(header);
  }

  /** Keeps a table that has just been opened off our pages, if it may be the same file. */
  follow(opened: TableFile): void {
    const isSame = ({ header }: TableFile): boolean => header?.stamp === opened.header?.stamp;
    if (!this.freezes.keys().some(isSame)) return;
    this.freezes.set(opened, opened.space.freezeWith((number) => hasBit(this.usedPages, number)));
  }

  fingerprint(): string {
    return this.stamped;
  }

  needs(block: number): boolean {
    return hasBit(this.usedPages, block) || this.kept.has(block);
  }

  read(into: Uint8Array, block: number): void {
    assertExists(this.link);
    this.link.read(into, block * PAGE_SIZE);
    for (let at = 0; at < into.length; at += PAGE_SIZE) {
      const page = this.kept.get(block + at / PAGE_SIZE);
      if (page !== undefined) into.fill(0, at, at + PAGE_SIZE).set(page, at);
    }
  }

  release(): void {
    for (const [{ space }, freeze] of this.freezes) space.thaw(freeze);
  }
}
