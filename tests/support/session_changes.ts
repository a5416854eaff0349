/** Statements, each with what MySQL 8.4 then reports of the session, and a way to ask any server. */
import { Payload } from "../../src/values/encoding/payload.ts";
import { Capability, Command, RawClient, Status } from "./raw_client.ts";

const KINDS = ["variable", "database", "state", "gtids", "characteristics", "transaction"];
const SERIALIZABLE = "SET TRANSACTION ISOLATION LEVEL SERIALIZABLE;";

export const SESSION_CHANGES = [
  ["CREATE DATABASE tracked"],
  ["USE tracked", "database tracked"],
  ["USE tracked", "database tracked"],
  ["CREATE TABLE t (a INT)"],
  ["CREATE PROCEDURE p() SET @x = 1, time_zone = '+01:00'"],
  [
    "SET time_zone = '+00:00', autocommit = 1",
    "variable autocommit ON",
    "variable time_zone +00:00",
  ],
  [
    "SET NAMES latin1",
    ...["client", "connection", "results"].map((name) => `variable character_set_${name} latin1`),
  ],
  ["SET session_track_state_change = 1"],
  ["SET @a = 1", "state"],
  ["SELECT @a := 2"],
  ["SET GLOBAL max_connections = 151"],
  ["CREATE TEMPORARY TABLE u (a INT)", "state"],
  ["PREPARE s FROM 'SELECT 1'", "state"],
  ["EXECUTE s"],
  ["CALL p()", "variable time_zone +01:00", "state"],
  ["SET session_track_state_change = 0"],
  ["SET session_track_transaction_info = STATE"],
  ["INSERT INTO t VALUES (1)"],
  ["BEGIN", "transaction T_______"],
  ["SELECT 1", "transaction T_____S_"],
  ["SELECT * FROM t", "transaction T_R___S_"],
  ["INSERT INTO t VALUES (1)", "transaction T_R_W_S_"],
  ["COMMIT", "transaction ________"],
  ["SET autocommit = 0", "variable autocommit OFF"],
  ["SELECT 1"],
  ["UPDATE t SET a = 2", "transaction I___W___"],
  ["SET autocommit = 1", "variable autocommit ON", "transaction ________"],
  ["LOCK TABLES t READ", "transaction _______L"],
  ["SELECT * FROM t"],
  ["UNLOCK TABLES", "transaction ________"],
  ["SET session_track_transaction_info = CHARACTERISTICS", "characteristics "],
  [SERIALIZABLE, `characteristics ${SERIALIZABLE}`],
  ["SET TRANSACTION READ ONLY", `characteristics ${SERIALIZABLE} SET TRANSACTION READ ONLY;`],
  ["BEGIN", "transaction T_______", `characteristics ${SERIALIZABLE} START TRANSACTION READ ONLY;`],
  ["COMMIT AND CHAIN", `characteristics ${SERIALIZABLE} START TRANSACTION READ ONLY;`],
  ["ROLLBACK", "transaction ________", "characteristics "],
  [
    "START TRANSACTION WITH CONSISTENT SNAPSHOT",
    "transaction T_R_____",
    "characteristics START TRANSACTION WITH CONSISTENT SNAPSHOT;",
  ],
  ["DROP DATABASE tracked", "database ", "transaction ________", "characteristics "],
];

/** Runs those statements, and returns them with what this server reports. */
export async function listSessionChanges(port: number): Promise<string[][]> {
  const capabilities = Capability.SESSION_TRACK | Capability.DEPRECATE_EOF;
  using client = await RawClient.connect(port, { capabilities });
  const listed = [];
  for (const [sql] of SESSION_CHANGES) {
    await client.begin(Command.QUERY, sql);
    let packet = await client.receive();
    if (packet[0] === 0xff) throw new Error(`${sql} failed`);
    if (packet[0] !== 0) { while (packet[0] !== 0xfe) packet = await client.receive(); }
    listed.push([sql, ...changesIn(Payload.of(packet.subarray(3)))]);
  }
  return listed;
}

function* changesIn(payload: Payload): Iterable<string> {
  if ((payload.uint32() & Status.SESSION_STATE_CHANGED) === 0) return;
  payload.skip(payload.length());
  for (payload.length(); payload.remaining > 0;) {
    const words = [KINDS[payload.uint8()]];
    const data = Payload.of(payload.take(payload.length()));
    while (words[0] !== "state" && data.remaining > 0) words.push(data.byteString(data.length()));
    yield words.join(" ");
  }
}
