/**
 * The server's secrets: a certificate for TLS, and an RSA key for passwords that come without it.
 *
 * Each is made when a client first needs it, never at the start, and is kept in the data directory
 * under MySQL's names. If its files cannot be used or written, the server says so and goes on with
 * one in memory: it overwrites no key, and locks nobody out.
 *
 * @module
 */
import { Buffer } from "node:buffer";
import type { X509Certificate } from "node:crypto";
import { CR_BAD_CERTIFICATE } from "../../errors/commands.ts";
import { SqlError } from "../../errors/sql_error.ts";
import { builtIn } from "../../host/built_ins.ts";
import { reasonOf } from "../../host/files.ts";
import type { Instance } from "../../session/session.ts";
import { loadCertificate, type TlsIdentity } from "../wire/tls.ts";
import { makeCertificate, toPem } from "./self_signed.ts";

/** The two files of a key: their names, or their texts in PEM form. */
type Pair = readonly [secret: string, open: string];

const CERTIFICATE_FILES: Pair = ["server-key.pem", "server-cert.pem"];
const RSA_FILES: Pair = ["private_key.pem", "public_key.pem"];
const RSA = {
  name: "RSA-OAEP",
  hash: "SHA-1",
  modulusLength: 2048,
  publicExponent: Uint8Array.of(1, 0, 1),
};

interface RsaKey {
  readonly privateKey: CryptoKey;
  readonly publicKey: string;
}

export class ServerKeys {
  readonly offersTls: boolean;
  private identity: Promise<TlsIdentity> | undefined;
  private rsa: Promise<RsaKey> | undefined;
  private knownPublicKey: string | undefined;
  private isClosed = false;
  private saving: Promise<void> | undefined;

  /** `given` is the operator's own certificate. */
  constructor(
    private readonly instance: Instance,
    given: TlsIdentity | undefined,
    readonly authorities?: readonly X509Certificate[],
  ) {
    this.identity = given && Promise.resolve(given);
    this.offersTls = given !== undefined || instance.variables.get("auto_generate_certs") === 1;
  }

  tlsIdentity(): Promise<TlsIdentity> {
    const make = (): Pair => {
      const { key, cert } = makeCertificate();
      return [key, cert];
    };
    const load = ([key, cert]: Pair): TlsIdentity => loadCertificate({ key, cert });
    return this.identity ??= this.obtain(CERTIFICATE_FILES, make, load);
  }

  async publicKey(): Promise<string> {
    return this.knownPublicKey = (await this.rsaKey()).publicKey;
  }

  /** Empty while nobody has needed one. */
  publicKeyIfMade(): string {
    return this.knownPublicKey ??= this.read(RSA_FILES)?.[1] ?? "";
  }

  /** Gives nothing for what was not encrypted with our key. */
  async decrypt(encrypted: Uint8Array): Promise<Uint8Array> {
    const { privateKey } = await this.rsaKey();
    const plain = crypto.subtle.decrypt(RSA, privateKey, new Uint8Array(encrypted));
    return new Uint8Array(await plain.catch(() => new ArrayBuffer(0)));
  }

  /** A key that is still being made will not touch the data directory after this. */
  async close(): Promise<void> {
    this.isClosed = true;
    await this.saving;
  }

  private rsaKey(): Promise<RsaKey> {
    return this.rsa ??= this.obtain(RSA_FILES, makeRsaKey, loadRsaKey);
  }

  private async obtain<Key>(
    files: Pair,
    make: () => Pair | Promise<Pair>,
    load: (texts: Pair) => Key | Promise<Key>,
  ): Promise<Key> {
    try {
      const stored = this.read(files);
      if (stored !== undefined) return await load(stored);
    } catch (error) {
      this.complain(files, error);
      return await load(await make());
    }
    const made = await make();
    this.saving = Promise.resolve(this.saving).then(() => this.save(files, made))
      .catch((error: unknown) => this.complain(files, error));
    await this.saving;
    return await load(made);
  }

  private read([secret, open]: Pair): Pair | undefined {
    const { disk } = this.instance.store;
    const textOf = (name: string): string => Buffer.from(disk.readFile(name)).toString();
    return disk.exists(secret) ? [textOf(secret), textOf(open)] : undefined;
  }

  /** The secret file comes last, so that a crash leaves the whole key or none. */
  private async save(files: Pair, texts: Pair): Promise<void> {
    const { disk } = this.instance.store;
    if (this.isClosed) return;
    for (const [position, name] of [...files.entries()].reverse()) {
      const draft = `#${name}`;
      disk.remove(draft);
      const file = disk.create(draft);
      try {
        file.write(Buffer.from(texts[position]), 0);
        await file.sync();
      } finally {
        file.close();
      }
      disk.rename(draft, name);
      await disk.syncFolder("");
    }
  }

  private complain([path]: Pair, error: unknown): void {
    const reason = reasonOf(error);
    const notice = error instanceof SqlError ? error : CR_BAD_CERTIFICATE({ path, reason });
    this.instance.errorLog.error(notice);
  }
}

/** Web Crypto does this, and decrypts, on a thread of its own. */
async function makeRsaKey(): Promise<Pair> {
  const { subtle } = crypto;
  const { privateKey, publicKey } = await subtle.generateKey(RSA, true, ["encrypt", "decrypt"]);
  return [
    toPem("PRIVATE KEY", new Uint8Array(await subtle.exportKey("pkcs8", privateKey))),
    toPem("PUBLIC KEY", new Uint8Array(await subtle.exportKey("spki", publicKey))),
  ];
}

async function loadRsaKey([secret]: Pair): Promise<RsaKey> {
  const { createPrivateKey, createPublicKey } = builtIn("crypto");
  const der = new Uint8Array(createPrivateKey(secret).export({ type: "pkcs8", format: "der" }));
  return {
    privateKey: await crypto.subtle.importKey("pkcs8", der, RSA, false, ["decrypt"]),
    publicKey: toPem("PUBLIC KEY", createPublicKey(secret).export({ type: "spki", format: "der" })),
  };
}
