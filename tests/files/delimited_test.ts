import { assertEquals, assertThrows } from "@std/assert";
import fc from "fast-check";
import { resolveDataType } from "../../src/catalog/data_types.ts";
import { DelimitedReader, resolveFormat } from "../../src/dml/files/delimited/mod.ts";
import { fieldStore, textFieldStore } from "../../src/dml/files/field_values.ts";
import { UTC } from "../../src/values/temporal/mod.ts";
import { bytesOf, getCharset, readByteString } from "../../src/values/text/mod.ts";

function split(text, format, options, pieceSize = Infinity) {
  const reader = new DelimitedReader(resolveFormat(format), options);
  const rows = [];
  const take = (piece) => {
    reader.feed(piece);
    while (reader.next()) {
      const { bytes, starts, ends, count, hasExcess } = reader;
      const fields = [...starts.subarray(0, count)].map((start, at) =>
        start < 0 ? null : readByteString(bytes, start, ends[at])
      );
      rows.push(hasExcess ? [...fields, "…"] : fields);
    }
  };
  for (let at = 0; at < text.length; at += pieceSize) take(bytesOf(text.slice(at, at + pieceSize)));
  take(null);
  return rows;
}

const CSV = { fieldsTerminatedBy: ",", enclosedBy: '"' };

Deno.test("quotes, escapes and NULL are read as the manual says", () => {
  const cases = [
    ['"a ""b""",a ""b""', CSV, [['a "b"', 'a ""b""']]],
    ['"a,\nb","c"d"\n', CSV, [["a,\nb", 'c"d']]],
    ['NULL,"NULL"\n\\N,\\Nx', CSV, [[null, "NULL"], [null, "Nx"]]],
    ["NULL\t\\t\\0\\Z\\q\\\n\\", {}, [["NULL", "\t\0\x1aq\n\\"]]],
    ['1,"open\n2', CSV, [["1", '"open\n2']]],
    ["a\n\na\tb\tc\na\tb\t\n", {}, [["a"], [""], ["a", "b", "…"], ["a", "b"]]],
    ["xx>1\t2\nnone\n>3\t4", { linesStartingBy: ">" }, [["1", "2"], ["3", "4"]]],
    ["1,2,3,4,", { ...CSV, linesTerminatedBy: "" }, [["1", "2"], ["3", "4"]]],
  ];
  for (const [text, format, rows] of cases) {
    assertEquals(split(text, format, { fieldCount: 2 }), rows);
  }
});

Deno.test("how a text is cut into pieces changes nothing", () => {
  const format = fc.record({
    fieldsTerminatedBy: fc.constantFrom(",", ",,", "\r", ""),
    linesTerminatedBy: fc.constantFrom("\n", "\r\n", ",,\n", ""),
    linesStartingBy: fc.constantFrom("", "", "aN"),
    enclosedBy: fc.constantFrom("", '"'),
    escapedBy: fc.constantFrom("", "\\", '"'),
  });
  const text = fc.string({ unit: fc.constantFrom(...'aN,,\r\n"\\'), maxLength: 30, size: "max" });
  const property = fc.property(
    text,
    format,
    fc.integer({ min: 1, max: 5 }),
    fc.nat(2),
    (text, format, size, ignoredLines) => {
      const widths = format.fieldsTerminatedBy + format.enclosedBy === "" ? [2, 3] : undefined;
      const options = { fieldCount: 2, ignoredLines, widths };
      assertEquals(split(text, format, options, size), split(text, format, options));
    },
  );
  fc.assert(property, { seed: 4, numRuns: 5000 });
});

Deno.test("a row that never ends is refused", () => {
  const options = { fieldCount: 1, maxRowLength: 100 };
  assertThrows(
    () => split(`"${"a\n".repeat(100)}`, CSV, options, 10),
    Error,
    "longer than 100 bytes",
  );
});

Deno.test("plain numbers and dates get the value and the warnings that their text would", () => {
  const types = [
    { name: "tinyint" },
    { name: "bigint", unsigned: true },
    { name: "decimal", length: 5, scale: 2 },
    { name: "decimal", length: 30, scale: 6 },
    { name: "date" },
    { name: "datetime", length: 3 },
    { name: "timestamp" },
  ].map((type) => resolveDataType(type, { collation: "binary", sqlMode: 0, name: "c" }));
  const text = fc.oneof(
    fc.stringMatching(/^-?\d{0,4}\.?\d{0,3}$/),
    fc.stringMatching(/^-?[\d.]{0,18}$/),
    fc.stringMatching(/^(0000|19[67]\d|2\d\d\d)-[01]\d-[0-3]\d( [0-2]\d:[0-6]\d:[0-6]\d)?$/),
  );
  const outcome = (makeStore, type, text) => {
    const messages = [];
    const warn = (error) => messages.push(error.message);
    const context = {
      sqlMode: 0,
      timeZone: UTC,
      now: 0,
      rowNumber: 1,
      strict: false,
      warn,
      note: warn,
    };
    const store = makeStore({ name: "c", type }, getCharset("utf8mb4"), false);
    return [store(bytesOf(text), 0, text.length, context), messages];
  };
  const property = fc.property(fc.constantFrom(...types), text, (type, text) => {
    assertEquals(outcome(fieldStore, type, text), outcome(textFieldStore, type, text));
  });
  fc.assert(property, { seed: 4, numRuns: 5000 });
});
