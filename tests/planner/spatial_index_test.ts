import { assert, assertEquals } from "@std/assert";
import fc from "fast-check";
import { Engine } from "../../src/engine/engine.ts";
import { ResultCollector } from "../../src/execution/results.ts";
import { MemoryDisk } from "../../src/storage/mod.ts";

const RUNS = Number(Deno.env.get("VAQUITA_FUZZ_RUNS") ?? 2);
const PREDICATES = [
  ...["Contains", "Crosses", "Equals", "Intersects", "Overlaps", "Touches", "Within"].map((name) =>
    `ST_${name}`
  ),
  ...["Contains", "CoveredBy", "Covers", "Equals", "Intersects", "Overlaps", "Touches", "Within"]
    .map((name) => `MBR${name}`),
];

/** Shapes lie on a small grid around an origin, so that many of them touch. */
const PLACES = [
  { srid: 0, x: 0, y: 0, step: 1 },
  { srid: 0, x: 1, y: -1, step: 2 ** -21 },
  { srid: 0, x: 2 ** 29, y: 0, step: 2 ** 27 },
  { srid: 3857, x: 1e6, y: 6e6, step: 250 },
  { srid: 4326, x: 10, y: 55, step: 2 },
  { srid: 4326, x: 180, y: -40, step: 0.5 },
];

const cell = fc.integer({ min: -6, max: 6 });
const extent = fc.integer({ min: 1, max: 7 });
const outline = fc.tuple(fc.integer({ min: 0, max: 20 }), cell, cell, extent, extent);

function sqlOf([kind, left, bottom, width, height], { srid, x, y, step }) {
  const wrap = (longitude) => srid === 4326 && longitude > 180 ? longitude - 360 : longitude;
  const at = (across, up) => `${wrap(x + (left + across) * step)} ${y + (bottom + up) * step}`;
  const [a, b, c, d] = [at(0, 0), at(width, 0), at(width, height), at(0, height)];
  const forms = [
    `POINT(${a})`,
    `LINESTRING(${a},${b})`,
    `LINESTRING(${b},${d})`,
    `POLYGON((${a},${b},${c},${d},${a}))`,
    `MULTIPOINT(${a},${c})`,
  ];
  const text = kind === 20 ? "GEOMETRYCOLLECTION EMPTY" : forms[kind % forms.length];
  return `ST_GeomFromText('${text}', ${srid}, 'axis-order=long-lat')`;
}

for (const place of PLACES) {
  Deno.test(`a spatial index gives the rows of a scan: ${Object.values(place)}`, async () => {
    const engine = await Engine.open(new MemoryDisk());
    const connection = engine.connect();
    const run = async (sql) => {
      const collector = new ResultCollector();
      await connection.query(sql, collector, true);
      return collector.results.at(-1).rows;
    };
    let found = 0;
    const compare = async (query) => {
      const rows = await run(query("FORCE INDEX (g)"));
      assertEquals(rows, await run(query("IGNORE INDEX (g)")), query(""));
      assert((await run(`EXPLAIN ${query("FORCE INDEX (g)")}`)).flat().includes("range"));
      found += rows.length;
    };
    const rows = fc.array(outline, { minLength: 30, maxLength: 30 });
    const probe = fc.tuple(
      fc.constantFrom(...PREDICATES),
      outline,
      fc.boolean(),
      fc.constantFrom("", "FOR UPDATE"),
    );
    const property = fc.asyncProperty(
      rows,
      fc.array(probe, { minLength: 8 }),
      async (rows, probes) => {
        await run(`USE test; DROP TABLE IF EXISTS t;
        CREATE TABLE t (id INT PRIMARY KEY, g GEOMETRY NOT NULL SRID ${place.srid});
        INSERT INTO t VALUES ${rows.map((row, id) => `(${id}, ${sqlOf(row, place)})`)};
        ALTER TABLE t ADD SPATIAL KEY (g)`);
        for (const [predicate, shape, isFirst, locking] of probes) {
          const geometry = sqlOf(shape, place);
          const condition = `${predicate}(${isFirst ? ["g", geometry] : [geometry, "g"]})`;
          await compare((hint) =>
            `SELECT id FROM t ${hint} WHERE ${condition} ORDER BY id + 0 ${locking}`
          );
          await run(`UPDATE t SET g = ${geometry} WHERE MBRTouches(g, ${geometry}) LIMIT 1`);
        }
        await compare((hint) =>
          `SELECT a.id, b.id FROM t a STRAIGHT_JOIN t b ${hint}
        ON ${probes[0][0]}(a.g, b.g) WHERE a.id < 6 ORDER BY a.id + 0, b.id`
        );
        assertEquals((await run("CHECK TABLE t EXTENDED")).at(-1).at(-1), "OK");
      },
    );
    await fc.assert(property, { seed: 19, numRuns: RUNS, endOnFailure: true });
    assert(found > 0);
    await engine.close();
  });
}
