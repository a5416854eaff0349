import { assert, assertEquals } from "@std/assert";
import fc from "fast-check";
import { GEOMETRY_FUNCTIONS } from "../../src/functions/geometry/mod.ts";
import { isValidGeometry } from "../../src/values/geometry/mod.ts";
import { stringType } from "../../src/values/types.ts";
import { call, checkCalls } from "./calls.ts";

const geo = (name, ...literals) => call(GEOMETRY_FUNCTIONS, name, ...literals);
const wkt = (...literals) => geo("ST_GEOMFROMTEXT", ...literals);
const check = (cases) => checkCalls(GEOMETRY_FUNCTIONS, cases);
const bytes = (hex) => ({
  type: stringType(hex.length / 2, "binary"),
  value: String.fromCharCode(...Uint8Array.fromHex(hex)),
});

const SAMPLES = [
  "POINT(1.5 -2e20)",
  "LINESTRING(0 0,1 1,2 0)",
  "POLYGON((0 0,9 0,9 9,0 0),(5 1,6 1,6 2,5 1))",
  "MULTIPOINT((1 2),(3 4))",
  "MULTILINESTRING((0 0,1 1),(2 2,3 3))",
  "MULTIPOLYGON(((0 0,1 0,1 1,0 0)))",
  "GEOMETRYCOLLECTION(POINT(1 2),GEOMETRYCOLLECTION EMPTY)",
];

Deno.test("every type passes through WKT, WKB and GeoJSON unchanged", () => {
  for (const text of SAMPLES) {
    const geometry = wkt(text, 3857);
    check([
      ["ST_ASTEXT", geometry, text],
      ["ST_SRID", geometry, 3857],
      ["GEOMFROMWKB", geo("ASBINARY", geometry), 3857, geometry.value],
      ["ST_GEOMFROMGEOJSON", geo("ST_ASGEOJSON", geometry, 999, 2), geometry.value],
    ]);
  }
});

Deno.test("coordinates survive text exactly", () => {
  const coordinate = fc.double({ noNaN: true, noDefaultInfinity: true });
  fc.assert(
    fc.property(coordinate, coordinate, (x, y) => {
      const point = GEOMETRY_FUNCTIONS.POINT.evaluate(x, y);
      const text = geo("ST_ASTEXT", { type: GEOMETRY_FUNCTIONS.POINT.returns, value: point });
      return wkt(text).value === point;
    }),
    { seed: 8, numRuns: 300 },
  );
});

Deno.test("the bytes are MySQL's, whatever the byte order that they came in", () => {
  const stored = bytes("110f0000" + "0101000000" + "000000000000f03f" + "0000000000000040");
  check([
    ["ST_POINTFROMTEXT", " point ( 1 +2.0 ) ", 3857, stored.value],
    ["ST_GEOMFROMWKB", bytes("00000000013ff00000000000004000000000000000"), 3857, stored.value],
    ["ST_GEOMFROMWKB", geo("POINT", 1, 2), 3857, stored.value],
    ["ST_Y", stored, 2],
  ]);
});

Deno.test("on the globe, latitude is written first and stored second", () => {
  const gulf = wkt("POINT(31 -114)", 4326);
  check([
    ["ST_X", gulf, 31],
    ["ST_LONGITUDE", gulf, -114],
    ["ST_SRID", geo("POINT", -114, 31), 4326, gulf.value],
    ["ST_ASTEXT", gulf, "axis-order=long-lat", "POINT(-114 31)"],
    ["ST_ASTEXT", geo("ST_LATITUDE", gulf, 30), "POINT(30 -114)"],
    ["ST_ASGEOJSON", gulf, '{"type": "Point", "coordinates": [-114.0, 31.0]}'],
    ["ST_GEOMFROMGEOJSON", '{"type": "Point", "coordinates": [-114, 31, 5]}', 2, gulf.value],
    ["ST_GEOMFROMTEXT", "POINT(-114 31)", 4326, { error: 3617 }],
    ["ST_GEOMFROMTEXT", "POINT(0 181)", 4326, { error: 3616 }],
    ["ST_LATITUDE", geo("POINT", 1, 2), { error: 3726 }],
    ["ST_DISTANCE_SPHERE", gulf, geo("POINT", 1, 2), { error: 3033 }],
    ["ST_DISTANCE_SPHERE", geo("POINT", 0, 0), geo("POINT", 180, 0), 1, Math.PI],
  ]);
});

Deno.test("geometries are built from parts and taken apart", () => {
  const [a, b, c] = [geo("POINT", 0, 0), geo("POINT", 1, 0), geo("POINT", 1, 1)];
  const ring = geo("LINESTRING", a, b, c, a);
  check([
    ["ST_ASTEXT", geo("MULTIPOLYGON", geo("POLYGON", ring)), SAMPLES[5]],
    ["MULTIPOINT", a, b, wkt("MULTIPOINT(0 0, 1 0)").value],
    ["ST_GEOMETRYTYPE", geo("GEOMETRYCOLLECTION"), "GEOMCOLLECTION"],
    ["ST_NUMPOINTS", ring, 4],
    ["ST_NUMPOINTS", a, null],
    ["ST_POINTN", ring, 2, b.value],
    ["ST_POINTN", ring, 0, null],
    ["ST_ENDPOINT", ring, a.value],
    ["ST_NUMINTERIORRINGS", wkt(SAMPLES[2]), 1],
    ["ST_GEOMETRYN", geo("MULTIPOINT", a, b), 2, b.value],
    ["ST_X", ring, { error: 3516 }],
    ["LINESTRING", a, { error: 3037 }],
    ["POLYGON", a, { error: 1210 }],
  ]);
});

Deno.test("malformed geometries are refused", () => {
  const texts = [
    "",
    "POINT(1)",
    "POINT(1 2) x",
    "POINT(1.2.3)",
    "POINT(1e999 0)",
    "LINESTRING(0 0)",
  ];
  texts.push("POLYGON((0 0,1 0,1 1,0 1))", "MULTIPOINT()", "GEOMETRYCOLLECTION(".repeat(1e5));
  check(texts.map((text) => ["ST_GEOMFROMTEXT", text, { error: 3037 }]));
  check([
    ["ST_GEOMFROMWKB", bytes("0102000000ffffffff"), { error: 3037 }],
    ["ST_ASTEXT", "text", { error: 3037 }],
    ["ST_POINTFROMTEXT", SAMPLES[1], { error: 3516 }],
    ["ST_GEOMFROMTEXT", SAMPLES[0], -1, { error: 1690 }],
  ]);
  for (const { value } of SAMPLES.map((text) => wkt(text))) {
    assert(isValidGeometry(value, "geometry") && !isValidGeometry(`${value}\0`, "geometry"));
    for (let end = 0; end < value.length; end++) {
      assert(!isValidGeometry(value.slice(0, end), "geometry"));
    }
  }
});

Deno.test("a column takes its own type of geometry", () => {
  const takenBy = (type) => SAMPLES.filter((text) => isValidGeometry(wkt(text).value, type));
  assertEquals(takenBy("point"), [SAMPLES[0]]);
  assertEquals(takenBy("geomcollection"), SAMPLES.slice(3));
});
