/** A self-signed certificate for `localhost`, made at test time so that no key is kept here. */
import { generateKeyPairSync, sign } from "node:crypto";
import type { Certificate } from "../../src/server/mod.ts";
import { bytes, type Part } from "./raw_client.ts";

const ECDSA_WITH_SHA256 = [0x2a, 0x86, 0x48, 0xce, 0x3d, 0x04, 0x03, 0x02];
const COMMON_NAME = [0x55, 0x04, 0x03];
const ALTERNATIVE_NAMES = [0x55, 0x1d, 0x11];
const DAY = 86_400_000;

/** One element of DER. */
function element(tag: number, ...parts: Part[]): Uint8Array {
  const content = bytes(...parts);
  const { length } = content;
  const size = length < 0x80
    ? [length]
    : length < 0x100
    ? [0x81, length]
    : [0x82, length >> 8, length & 0xff];
  return bytes(tag, size, content);
}

const sequence = (...parts: Part[]) => element(0x30, ...parts);
const identifier = (arcs: number[]) => element(0x06, arcs);
const time = (milliseconds: number) =>
  element(0x17, new Date(milliseconds).toISOString().replace(/^\d\d|[-T:]|\.\d+/g, ""));

export function makeCertificate(): Certificate {
  const { publicKey, privateKey } = generateKeyPairSync("ec", { namedCurve: "P-256" });
  const algorithm = sequence(identifier(ECDSA_WITH_SHA256));
  const name = sequence(
    element(0x31, sequence(identifier(COMMON_NAME), element(0x0c, "localhost"))),
  );
  const hosts = sequence(element(0x82, "localhost"), element(0x87, [127, 0, 0, 1]));
  const body = sequence(
    element(0xa0, element(0x02, 2)),
    element(0x02, 1),
    algorithm,
    name,
    sequence(time(Date.now() - DAY), time(Date.now() + DAY)),
    name,
    publicKey.export({ type: "spki", format: "der" }),
    element(0xa3, sequence(sequence(identifier(ALTERNATIVE_NAMES), element(0x04, hosts)))),
  );
  const signed = sequence(body, algorithm, element(0x03, 0, sign("sha256", body, privateKey)));
  const lines = bytes(signed).toString("base64").replace(/.{64}(?=.)/g, "$&\n");
  return {
    cert: `-----BEGIN CERTIFICATE-----\n${lines}\n-----END CERTIFICATE-----\n`,
    key: privateKey.export({ type: "pkcs8", format: "pem" }) as string,
  };
}
