/**
 * Golden scripts in which each connection logs in as the user that it is named after, and the one
 * without a name as root. `CONNECT 'password'` logs it in anew, and `CONNECT 'password' PLAINLY` as
 * a client that cannot handle an expired password. Each script drops what it makes.
 *
 * Run as a program, this records the scripts from the server on a port of loopback.
 *
 * @module
 */
import { fileURLToPath } from "node:url";
import {
  describeDifference,
  findScripts,
  formatScript,
  parseScript,
  runScript,
} from "../support/golden.ts";
import { askAsText } from "../support/golden_wire.ts";
import { Capability, RawClient } from "../support/raw_client.ts";

export const SCRIPTS = findScripts([fileURLToPath(new URL("scripts", import.meta.url))]);

function readScript(path) {
  return parseScript(Deno.readTextFileSync(path));
}

async function runAsUsers(script, port) {
  const clients = new Map();
  const connect = async (name, password = "", isPlain = false) => {
    clients.get(name)?.close();
    clients.delete(name);
    const capabilities = isPlain ? 0 : Capability.CAN_HANDLE_EXPIRED_PASSWORDS;
    clients.set(
      name,
      await RawClient.connect(port, { user: name || "root", password, capabilities }),
    );
  };
  try {
    return await runScript(script, async (name, sql) => {
      const [, password, plainly] = /^CONNECT '(.*)'( PLAINLY)?$/.exec(sql) ?? [];
      try {
        if (password !== undefined || !clients.has(name)) await connect(name, password, !!plainly);
      } catch (error) {
        if (error.errno === undefined) throw error;
        return { rowSets: [], error };
      }
      return password === undefined ? await askAsText(clients.get(name), sql) : { rowSets: [] };
    });
  } finally {
    for (const client of clients.values()) client.close();
  }
}

/** On MySQL, the steps that are marked as differing are passed over. */
export async function listDifferences(path, port, isMySql = false) {
  const script = readScript(path);
  const outputs = await runAsUsers(script, port);
  return script.steps.flatMap((step, index) => {
    const agrees = outputs[index].join("\n") === step.expected.join("\n");
    return agrees || (isMySql && step.exemption)
      ? []
      : describeDifference(path, step, outputs[index]);
  });
}

if (import.meta.main) {
  for (const path of SCRIPTS) {
    const script = readScript(path);
    Deno.writeTextFileSync(
      path,
      formatScript(script, await runAsUsers(script, Number(Deno.args[0]))),
    );
  }
}
