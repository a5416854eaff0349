import { assertEquals, assertMatch } from "@std/assert";
import { Buffer } from "node:buffer";
import { crc32, deflateRawSync, gzipSync, zstdCompressSync } from "node:zlib";
import { InputFile } from "../../utils/client/input_file.ts";
import { upperHalfOf } from "../../utils/client/reading/encodings.ts";
import { Workplace } from "./support.ts";

const TEXT = Array.from({ length: 20_000 }, (_, index) => `Zoë ${index * 7919} 😀\n`).join("");
const BYTES = Buffer.from(TEXT);
const utf16 = (text) => Buffer.from(`\ufeff${text}`, "utf16le");

/** Gives the text, or the message. */
async function read(place, content, name = "file") {
  using file = new InputFile(place.path(place.write(name, content)));
  return await Array.fromAsync(file.texts()).then(
    (texts) => texts.join(""),
    (error) => error.message,
  );
}

function tar(files) {
  const blocks = Object.entries(files).flatMap(([name, content]) => {
    const header = Buffer.alloc(512);
    header.write(name);
    header.write(content.length.toString(8).padStart(11, "0"), 124);
    header.write("0", 156);
    header.write("ustar", 257);
    return [header, content, Buffer.alloc((512 - content.length % 512) % 512)];
  });
  return Buffer.concat([...blocks, Buffer.alloc(1024)]);
}

/** As a program writes it that cannot seek: only the directory has the sizes. */
function zip(files) {
  const record = (mark, length) => Buffer.concat([Buffer.from(mark), Buffer.alloc(length - 4)]);
  let [body, directory] = [Buffer.alloc(0), Buffer.alloc(0)];
  for (const [name, content] of Object.entries(files)) {
    const [local, entry] = [record("PK\x03\x04", 30), record("PK\x01\x02", 46)];
    const stored = deflateRawSync(content);
    entry.writeUInt16LE(8, 10);
    entry.writeUInt32LE(crc32(content), 16);
    entry.writeUInt32LE(stored.length, 20);
    entry.writeUInt16LE(name.length, 28);
    entry.writeUInt32LE(body.length, 42);
    body = Buffer.concat([body, local, stored]);
    directory = Buffer.concat([directory, entry, Buffer.from(name)]);
  }
  const end = record("PK\x05\x06", 22);
  end.writeUInt32LE(body.length, 16);
  return Buffer.concat([body, directory, end]);
}

const PACKED = {
  "twice.gz": gzipSync(gzipSync(BYTES)),
  "frames.zst": Buffer.concat(
    [BYTES.subarray(0, 999), BYTES.subarray(999)].map((part) => zstdCompressSync(part)),
  ),
  "one.tar": tar({ "._a": Buffer.from("litter"), "a": BYTES }),
  "one.tgz": gzipSync(tar({ "a.gz": gzipSync(BYTES) })),
  "one.zip": zip({ "folder/": Buffer.alloc(0), "folder/a": BYTES, "__MACOSX/._a": BYTES }),
};

Deno.test("a file gives the same text however it was packed, and an error if it is cut", async () => {
  using place = new Workplace();
  for (const [name, content] of Object.entries(PACKED)) {
    assertEquals([name, await read(place, content, name) === TEXT], [name, true]);
    for (const length of [content.length >> 1, ...name === "one.tar" ? [] : [content.length - 7]]) {
      const cut = await read(place, content.subarray(0, length), name);
      assertMatch(cut.slice(0, 300), /cut short or damaged/, `${name}, ${length} bytes`);
    }
  }
  const utf32 = Uint32Array.from(`\ufeff${TEXT}`, (character) => character.codePointAt(0));
  assertEquals(await read(place, new Uint8Array(utf32.buffer)) === TEXT, true);
});

Deno.test("what cannot be read is refused by name", async () => {
  using place = new Workplace();
  for (
    const [content, expected] of [
      [tar({ a: BYTES, b: BYTES }), /several files \('a', 'b'\)/],
      [zip({ a: BYTES, b: BYTES }), /several files \('a', 'b'\)/],
      [zip({ "[Content_Types].xml": BYTES, b: BYTES }), /XLSX/],
      ["BZh41AY&SY", /bzip2/],
      [gzipSync(Buffer.from("\xfd7zXZ\0", "latin1")), /xz/],
      [utf16("a\nb\n\ud800c"), /file:3' .*utf-16le/],
    ]
  ) assertMatch(await read(place, content), expected);
});

Deno.test("text that Windows garbled is told from text that only looks so", async () => {
  using place = new Workplace();
  for (const page of ["cp437", "cp850", "cp852", "cp866", "latin1"]) {
    const upper = upperHalfOf(page);
    for (const text of ["Müller", "Иван", "O’Neil, 5 €", "東京", "Łódź"]) {
      const garbled = Array.from(
        Buffer.from(text),
        (byte) => upper[byte - 128] ?? String.fromCharCode(byte),
      );
      const message = await read(place, utf16(`a\r\n'${garbled.join("")}'`));
      assertMatch(message, /file:2' holds .* garbled/, `${text} in ${page}`);
    }
  }
  assertMatch(await read(place, "a\r\nM├╝ller"), /garbled/);
  for (
    const text of ["├── ─┐ ═╗ │", "так уже шаг", "PŘÍŠERA", "SÃO PAULO «É»", "Zoë, café, CafÃ©"]
  ) {
    assertEquals(await read(place, utf16(text)), text);
  }
  // A dump holds what its tables held.
  assertEquals(await read(place, "a\nM├╝ller MÃ¼ller"), "a\nM├╝ller MÃ¼ller");
});
