import { runToEnd } from "../../src/base/task.ts";
import { Engine } from "../../src/engine/engine.ts";
import { WorkFolder } from "../../src/storage/disk/work_folder.ts";
import { openRemains, TableCopy } from "../../src/storage/mending/mod.ts";
import { type Disk, MemoryDisk, PAGE_SIZE } from "../../src/storage/mod.ts";
import { TableFile } from "../../src/storage/table_file.ts";
import { checkFile } from "../../src/table/files/check_file.ts";
import { entryFormatsOf } from "../../src/table/files/entry_formats.ts";
import { copyEntries, finishCopy } from "../../src/table/files/pack_file.ts";
import { Repair } from "../../src/table/files/repair_file.ts";
import { shapeOf } from "../../src/table/files/stored_rows.ts";
import { connect } from "../schema/support.ts";

export const PATH = "test/t.tbl";

export async function openEngine(disk: Disk = new MemoryDisk()) {
  const engine = await Engine.open(disk);
  return { engine, disk, run: connect(engine), [Symbol.asyncDispose]: () => engine.close() };
}

/** The file of the table `t` after some statements. */
export async function fileAfter(statements: string[]) {
  await using db = await openEngine();
  for (const sql of [...statements, "FLUSH TABLES"]) await db.run(sql);
  return db.disk.readFile(PATH);
}

export function insertOf(count: number, row: (id: number) => string, first = 1) {
  const rows = Array.from({ length: count }, (_, index) => `(${row(first + index)})`);
  return `INSERT INTO t VALUES ${rows.join(", ")}`;
}

export function diskWith(bytes: Uint8Array) {
  const disk = new MemoryDisk();
  for (const folder of ["test", "#work"]) disk.createFolder(folder);
  disk.create(PATH).write(bytes, 0);
  return disk;
}

export function workshopOf(disk: Disk) {
  return { work: new WorkFolder(disk), sortBytes: 1 << 20, onPage() {} };
}

export function faultsOf(disk: Disk, depth: "quick" | "medium" | "extended" = "extended") {
  return runToEnd(checkFile(disk, PATH, { depth })).faults;
}

/** Returns the warnings. */
export function repair(
  disk: Disk,
  options: { likeDefinition?: Uint8Array; mayGuess?: boolean } = {},
) {
  const formats = options.likeDefinition && entryFormatsOf(shapeOf(options.likeDefinition, PATH));
  const job = new Repair(openRemains(disk, PATH, formats), { ...workshopOf(disk), ...options });
  disk.rename(runToEnd(job.run()).path, PATH);
  return job.warnings;
}

export function packed(bytes: Uint8Array, packs = true) {
  const disk = diskWith(bytes);
  const source = TableFile.openAlone(disk, PATH);
  const workshop = workshopOf(disk);
  const copy = new TableCopy(workshop.work, source.definition);
  runToEnd(copyEntries(source, copy, workshop));
  const file = runToEnd(
    finishCopy(copy, shapeOf(source.definition, PATH), packs, workshop, source),
  );
  return disk.readFile(file.path);
}

/** Changes a byte of a page, and returns what changes it back. */
export function flipPage(disk: Disk, page: number) {
  const flip = () => {
    const at = page * PAGE_SIZE + 100;
    disk.open(PATH).write(Uint8Array.of(~disk.readFile(PATH)[at]), at);
  };
  flip();
  return flip;
}

export function rootOf(disk: Disk, tree = 0) {
  return TableFile.openAlone(disk, PATH).tree(tree).root;
}
