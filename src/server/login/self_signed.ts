/**
 * Makes a certificate for this host, signed with its own key. The runtime has no call for that.
 *
 * The key is an elliptic one, which takes a millisecond to make and less to use.
 *
 * @module
 */
import { Buffer } from "node:buffer";
import { builtIn } from "../../host/built_ins.ts";
import { hostName } from "../../host/environment.ts";
import type { Certificate } from "../wire/tls.ts";

/** Of DER. The last four are numbered within their context. */
const Tag = {
  INTEGER: 0x02,
  BITS: 0x03,
  BYTES: 0x04,
  IDENTIFIER: 0x06,
  TEXT: 0x0c,
  SHORT_TIME: 0x17,
  LONG_TIME: 0x18,
  SEQUENCE: 0x30,
  SET: 0x31,
  HOST_NAME: 0x82,
  ADDRESS: 0x87,
  VERSION: 0xa0,
  EXTENSIONS: 0xa3,
} as const;

const ECDSA_WITH_SHA256 = [0x2a, 0x86, 0x48, 0xce, 0x3d, 0x04, 0x03, 0x02];
const COMMON_NAME = [0x55, 0x04, 0x03];
const ALTERNATIVE_NAMES = [0x55, 0x1d, 0x11];
const VERSION_3 = [2];
/** No wrong clock and no old age may lock clients out. The end is RFC 5280's for "never". */
const VALID_FROM = "200101000000Z";
const VALID_UNTIL = "99991231235959Z";

type Part = Uint8Array | readonly number[] | string;

function element(tag: number, ...parts: readonly Part[]): Buffer {
  const content = Buffer.concat(parts.map((part) => Buffer.from(part)));
  const { length } = content;
  const longSize = length < 0x100 ? [0x81, length] : [0x82, length >> 8, length & 0xff];
  return Buffer.from([tag, ...length < 0x80 ? [length] : longSize, ...content]);
}

function sequence(...parts: readonly Part[]): Buffer {
  return element(Tag.SEQUENCE, ...parts);
}

export function toPem(label: string, der: Uint8Array): string {
  const lines = Buffer.from(der).toString("base64").replace(/.{64}(?=.)/g, "$&\n");
  return `-----BEGIN ${label}-----\n${lines}\n-----END ${label}-----\n`;
}

export function makeCertificate(): Certificate {
  const { generateKeyPairSync, randomBytes, sign } = builtIn("crypto");
  const { publicKey, privateKey } = generateKeyPairSync("ec", { namedCurve: "P-256" });
  const algorithm = sequence(element(Tag.IDENTIFIER, ECDSA_WITH_SHA256));
  const commonName = sequence(element(Tag.IDENTIFIER, COMMON_NAME), element(Tag.TEXT, "localhost"));
  const name = sequence(element(Tag.SET, commonName));
  const hostNames = [...new Set(["localhost", hostName()])].filter((host) =>
    /^[\w.-]+$/.test(host)
  );
  const hosts = sequence(
    ...hostNames.map((host) => element(Tag.HOST_NAME, host)),
    element(Tag.ADDRESS, [127, 0, 0, 1]),
    element(Tag.ADDRESS, new Uint8Array(15), [1]),
  );
  const extension = sequence(element(Tag.IDENTIFIER, ALTERNATIVE_NAMES), element(Tag.BYTES, hosts));
  const body = sequence(
    element(Tag.VERSION, element(Tag.INTEGER, VERSION_3)),
    element(Tag.INTEGER, [1], randomBytes(15)),
    algorithm,
    name,
    sequence(element(Tag.SHORT_TIME, VALID_FROM), element(Tag.LONG_TIME, VALID_UNTIL)),
    name,
    publicKey.export({ type: "spki", format: "der" }),
    element(Tag.EXTENSIONS, sequence(extension)),
  );
  const signature = element(Tag.BITS, [0], sign("sha256", body, privateKey));
  return {
    cert: toPem("CERTIFICATE", sequence(body, algorithm, signature)),
    key: toPem("PRIVATE KEY", privateKey.export({ type: "pkcs8", format: "der" })),
  };
}
