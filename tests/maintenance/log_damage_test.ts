// What a start, check and repair make of a log that the disk has harmed.
import { assert, assertEquals, assertRejects, assertStringIncludes } from "@std/assert";
import { Buffer } from "node:buffer";
import { runTask } from "../../src/base/task.ts";
import { Engine } from "../../src/engine/engine.ts";
import { open } from "../../src/mod.ts";
import { listSegments } from "../../src/storage/log/segment.ts";
import { connect } from "../schema/support.ts";
import { FaultyDisk } from "../storage/faulty_disk.ts";
import { Random } from "../storage/random.ts";
import { overheard } from "../support/error_log.ts";
import { runVaquita, temporaryFolder } from "../support/server.ts";
import { openEngine } from "./support.ts";

const DAMAGED = 50060;
const TAIL_DROPPED = 50062;

/** Twenty commits that are only in the log, in three segments if `rotates`. */
async function killedDisk({ flush = 1, rotates = false, idles = false } = {}) {
  const disk = new FaultyDisk(new Random(1));
  const { run, engine } = await openEngine(disk);
  await run("CREATE TABLE t (id INT PRIMARY KEY, mark VARCHAR(20), UNIQUE (mark)); FLUSH TABLES");
  await run(`SET GLOBAL innodb_flush_log_at_trx_commit = ${flush}`);
  const { log } = engine.store.parts;
  for (let id = 1; id <= 20; id++) {
    await run(`INSERT INTO t VALUES (${id}, 'commit ${id}.')`);
    if (rotates && id % 8 === 0) await runTask(log.rotate());
  }
  if (idles) await runTask(log.sync());
  return disk.afterKill();
}

function change(disk, segment, harm) {
  const path = listSegments(disk)[segment];
  const bytes = Buffer.from(disk.readFile(path));
  const changed = harm(bytes);
  disk.create(path).write(changed instanceof Buffer ? changed : bytes, 0);
}

const rot = (id, segment = 0) => (disk) =>
  change(disk, segment, (log) => log[log.indexOf(`commit ${id}.`)] ^= 1);
const THREE = { rotates: true };

/** How the log was written, its harm, and the segment that the refusal names. */
const REFUSED = {
  "rot in the middle": [{}, rot(5), 0],
  "rot in the last record but one": [{}, rot(19), 0],
  "rot in the last record of a log at rest": [{ idles: true }, rot(20), 0],
  "rot in lazy commits that were synced": [{ flush: 2, idles: true }, rot(5), 0],
  "rot in the header": [{}, (disk) => change(disk, 0, (log) => log[14] ^= 1), 0],
  "a lost first sector": [{}, (disk) => change(disk, 0, (log) => log.fill(0, 0, 512)), 0],
  "a misdirected write": [
    {},
    (disk) => change(disk, 0, (log) => log.copy(log, 512, 1024, 1536)),
    0,
  ],
  "rot at the end of an earlier segment": [THREE, rot(16, 1), 1],
  "an earlier segment cut short": [
    THREE,
    (disk) => change(disk, 1, (log) => log.subarray(0, 40)),
    1,
  ],
  "a missing segment": [THREE, (disk) => disk.remove(listSegments(disk)[1]), 1],
  "a missing first segment": [THREE, (disk) => disk.remove(listSegments(disk)[0]), 0],
};

for (const [name, [options, harm, segment]] of Object.entries(REFUSED)) {
  Deno.test(`the start is refused, and touches nothing: ${name}`, async () => {
    const disk = await killedDisk(options);
    const path = listSegments(disk)[segment];
    harm(disk);
    const { changes } = disk;
    assertEquals((await assertRejects(() => Engine.open(disk), Error, path)).errno, DAMAGED);
    assertEquals(disk.changes, changes);
  });
}

const TORN = {
  "the last record": [{}, 20],
  "lazy commits, with intact ones behind": [{ flush: 2 }, 5],
};

for (const [name, [options, id]] of Object.entries(TORN)) {
  Deno.test(`what may be torn is left out with a warning, and kept: ${name}`, async () => {
    const disk = await killedDisk(options);
    const [path] = listSegments(disk);
    rot(id)(disk);
    const log = disk.readFile(path);
    const said = [];
    const engine = await Engine.open(disk, {
      errorLog: overheard(({ errno }) => said.push(errno)),
    });
    assertEquals(await connect(engine)("SELECT COUNT(*) FROM t"), [[id - 1]]);
    assert(said.includes(TAIL_DROPPED));
    assertEquals(disk.readFile(`${path}.BAK`), log);
    await engine.close();
  });
}

Deno.test("check names a damaged log, and repair says what it saves", async () => {
  const disk = await killedDisk();
  rot(5)(disk);
  const [path] = listSegments(disk);
  for (
    const [flags, fate, rows] of [[[], "lost ones: 15", 19], [
      ["--stop-at-damage"],
      "left out: 15",
      4,
    ]]
  ) {
    using folder = temporaryFolder();
    for (const name of disk.list("").filter((name) => disk.isFolder(name))) {
      Deno.mkdirSync(`${folder.path}/${name}`);
      for (const file of disk.list(name)) {
        Deno.writeFileSync(`${folder.path}/${name}/${file}`, disk.readFile(`${name}/${file}`));
      }
    }
    if (flags.length === 0) {
      const check = await runVaquita(["check", folder.path]);
      assertEquals(check.code, 1);
      assertStringIncludes(check.stderr, path);
    }
    const repair = await runVaquita(["repair", ...flags, folder.path]);
    assertEquals(repair.code, 0);
    assertStringIncludes(repair.stderr, fate);
    assertEquals(Deno.readFileSync(`${folder.path}/${path}.BAK`), disk.readFile(path));
    await using db = await open(folder.path);
    const counted = await db.query("SELECT COUNT(*) AS n FROM test.t WHERE mark LIKE 'commit%'");
    assertEquals(counted.rows, [{ n: rows }]);
  }
});
