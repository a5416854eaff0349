import { assertEquals } from "@std/assert";
import fc from "fast-check";
import { WorkFolder } from "../../src/storage/disk/work_folder.ts";
import { MemoryDisk } from "../../src/storage/mod.ts";
import { Tape } from "../../src/transaction/history/tape.ts";

const step = fc.record({
  kind: fc.constantFrom("begin", "begin", "extend", "extend", "mark", "cut"),
  size: fc.constantFrom(1, 50, 100_000, 300_000),
  choice: fc.nat(),
});

Deno.test("a tape goes back to any mark, also inside a record that lies in its file", () => {
  const property = fc.property(fc.array(step, { minLength: 10, maxLength: 30 }), (steps) => {
    const disk = new MemoryDisk();
    disk.createFolder("#work");
    const tape = new Tape(new WorkFolder(disk));
    /** Each record's length and last byte. */
    let records = [];
    const marks = [];
    let turn = -1;
    for (const [at, { kind, size, choice }] of steps.entries()) {
      if (kind === "mark") marks.push([tape.mark(), structuredClone(records)]);
      else if (kind === "cut" && marks.length > 0) {
        marks.length = 1 + choice % marks.length;
        tape.cutTo(marks.at(-1)[0]);
        records = structuredClone(marks.at(-1)[1]);
      } else {
        if (kind === "begin" || tape.turn !== turn) records.push([0]) && tape.begin();
        turn = tape.turn;
        tape.tail.append(new Uint8Array(size).fill(at), 0, size);
        records.push([records.pop()[0] + size, at]);
      }
    }
    assertEquals(Array.from(tape.records(), (record) => [record.length, record.at(-1)]), records);
    tape.discard();
    assertEquals(disk.list("#work"), []);
  });
  fc.assert(property, { seed: 1, numRuns: 60 });
});
