// Feeds a server in this process with damaged conversations. VAQUITA_FUZZ_RUNS sets how many, and
// VAQUITA_FUZZ_SEED the first: each conversation follows from its own number alone.
import { assert, assertEquals } from "@std/assert";
import { deflateSync } from "node:zlib";
import { letOthersRun } from "../../src/base/task.ts";
import { FieldType } from "../../src/server/wire/constants.ts";
import { bytes, Capability, Command, USUAL_CAPABILITIES } from "../support/raw_client.ts";
import { startServer } from "../support/server.ts";

const RUNS = Number(Deno.env.get("VAQUITA_FUZZ_RUNS") ?? 3000);
const FIRST_SEED = Number(Deno.env.get("VAQUITA_FUZZ_SEED") ?? 1);
const EDGE_BYTES = [0, 1, 0x7f, 0x80, 0xfa, 0xfb, 0xfc, 0xfd, 0xfe, 0xff];
const ID = [1, 0, 0, 0];

function randomSource(seed) {
  let state = seed;
  const below = (limit) => {
    state = (state + 0x9e3779b9) | 0;
    let mixed = Math.imul(state ^ (state >>> 16), 0x85ebca6b);
    mixed = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35);
    return ((mixed ^ (mixed >>> 16)) >>> 0) % limit;
  };
  const pick = (choices) => choices[below(choices.length)];
  const byte = () => below(2) ? pick(EDGE_BYTES) : below(256);
  return { below, pick, byte, noise: (length) => Array.from({ length }, byte) };
}

const little = (size, value) =>
  Array.from({ length: size }, (_, index) => (value >>> (8 * index)) & 255);

function damage(random, original) {
  const damaged = [...original];
  for (let edits = 1 + random.below(3); edits > 0; edits--) {
    const at = random.below(damaged.length + 1);
    const [removed, added] = random.pick([[1, 1], [1, 1], [0, 1], [1, 0], [0, 8], [Infinity, 0]]);
    damaged.splice(at, removed, ...random.noise(added));
  }
  return bytes(damaged);
}

function parameter(random) {
  const type = random.pick(Object.values(FieldType));
  const value = random.pick([
    () => bytes(random.noise(8)),
    () => bytes(6, "-12.50"),
    () =>
      bytes(
        11,
        little(2, random.below(10100)),
        [14, 33, 25, 61, 61].map(random.below),
        little(4, 999_999),
      ),
    () =>
      bytes(
        12,
        random.below(2),
        little(4, random.below(40)),
        [25, 61, 61].map(random.below),
        little(4, 5),
      ),
  ])();
  return { type: [type, random.pick([0, 0x80])], value };
}

function execution(random) {
  const [first, second] = [parameter(random), parameter(random)];
  const header = bytes(
    Command.STMT_EXECUTE,
    ID,
    random.below(2),
    little(4, 1),
    random.pick([0, 0, 1, 2]),
  );
  return bytes(header, 1, first.type, second.type, first.value, second.value);
}

const COMMANDS = [
  execution,
  execution,
  execution,
  () => bytes(Command.QUERY, "SELECT a, b FROM t WHERE a > 0; SET NAMES latin1"),
  () => bytes(Command.STMT_FETCH, ID, little(4, 1)),
  () => bytes(Command.STMT_SEND_LONG_DATA, ID, little(2, 1), "data"),
  () => bytes(Command.STMT_RESET, ID),
  () => bytes(Command.FIELD_LIST, "t\0%"),
  () => bytes(Command.INIT_DB, "fuzzed"),
  () =>
    bytes(Command.CHANGE_USER, "guest\0", 0, "fuzzed\0", little(2, 8), "mysql_native_password\0"),
  (random) => bytes(random.below(34), random.noise(random.below(8))),
];

function conversation(random) {
  const packet = (sequence, payload, odds) => {
    const sent = random.below(odds) === 0 ? damage(random, payload) : payload;
    return bytes(little(3, sent.length), sequence, sent);
  };
  const optional = [
    "COMPRESS",
    "DEPRECATE_EOF",
    "SESSION_TRACK",
    "MULTI_STATEMENTS",
    "PLUGIN_AUTH_LENENC_DATA",
  ];
  const capabilities = optional.filter(() => random.below(3) === 0)
    .reduce((all, name) => all | Capability[name], USUAL_CAPABILITIES | Capability.CONNECT_WITH_DB);
  const collation = random.pick([45, 8, 63, 33, random.byte()]);
  const login = bytes(
    little(4, capabilities),
    ID,
    collation,
    new Uint8Array(23),
    "guest\0",
    0,
    "fuzzed\0mysql_native_password\0",
  );
  const prepare = bytes(Command.STMT_PREPARE, "SELECT ?, b FROM t WHERE a <> ?");
  const commands = Array.from({ length: 1 + random.below(4) }, () => random.pick(COMMANDS)(random));
  let rest = bytes(packet(0, prepare, 20), ...commands.map((command) => packet(0, command, 2)));
  if (capabilities & Capability.COMPRESS) {
    const stored = random.below(2) ? deflateSync(rest) : rest;
    rest = bytes(little(3, stored.length), 0, little(3, stored === rest ? 0 : rest.length), stored);
  }
  return bytes(packet(1, login, 6), random.below(5) === 0 ? damage(random, rest) : rest);
}

/** Gives the input in pieces of any size, and then hangs up. */
function scripted(random, input, onWrite) {
  let position = 0;
  return {
    read(buffer) {
      const count = Math.min(buffer.length, input.length - position, random.pick([1, 7, 60, 9999]));
      buffer.set(input.subarray(position, position += count));
      return Promise.resolve(count === 0 ? null : count);
    },
    write(written) {
      onWrite();
      return Promise.resolve(written.length);
    },
    close() {},
  };
}

Deno.test("no conversation crashes the server, hangs it or leaves anything behind", async () => {
  await using running = await startServer();
  const { engine, server } = running;
  const root = await running.raw();
  await root.rows("CREATE USER guest@localhost");
  await root.rows("CREATE DATABASE fuzzed");
  await root.rows("GRANT SELECT ON fuzzed.* TO guest@localhost");
  await root.rows("CREATE TABLE fuzzed.t (a INT PRIMARY KEY, b TEXT)");
  await root.rows("INSERT INTO fuzzed.t VALUES (1, 'één'), (2, NULL)");
  let writes = 0;
  for (let seed = FIRST_SEED; seed < FIRST_SEED + RUNS; seed++) {
    const random = randomSource(Math.imul(seed, 0x2545f491));
    let fault;
    engine.hooks.internalError = (error) => fault ??= error;
    // Each is said to come from another address, or failed logins would be slowed.
    const address = `127.${little(3, seed).join(".")}`;
    await server.serve(scripted(random, conversation(random), () => writes++), { address });
    if (fault !== undefined) {
      throw new Error(`Seed ${seed} met an internal error`, { cause: fault });
    }
    assertEquals(engine.sessions.size, 1, `Seed ${seed} left a session`);
    if (seed % 100 === 0) await letOthersRun();
  }
  assertEquals(engine.status.get("Prepared_stmt_count"), 0);
  assert(writes > 3 * RUNS, "Most conversations should get past the login");
  assertEquals(await root.rows("SELECT COUNT(*) FROM fuzzed.t"), [["2"]]);
});
