/**
 * TLS that begins in the middle of a connection. Deno can start it there only as a client, so the
 * socket is handed to `node:tls` as a stream.
 *
 * @module
 */
import type { X509Certificate } from "node:crypto";
import type { Duplex } from "node:stream";
import type { SecureContext, TLSSocket } from "node:tls";
import { letOthersRun } from "../../base/task.ts";
import { builtIn } from "../../host/built_ins.ts";
import { StreamSocket } from "../../host/stream_socket.ts";
import { Arrived, type Transport, writeAll } from "./transport.ts";

const READ_SIZE = 16 << 10;

/** In PEM form. */
export interface Certificate {
  readonly cert: string;
  readonly key: string;
}

/** A client's certificate, once an authority of `ssl_ca` has vouched for it. */
export interface ClientCertificate {
  /** As OpenSSL writes a name on one line: `/O=Example/CN=app`. */
  readonly subject: string;
  readonly issuer: string;
}

export interface TlsIdentity {
  readonly context: SecureContext;
  /** The certificate's SHA-256, if it is its own issuer. */
  readonly selfSignedFingerprint: Uint8Array | undefined;
}

/** Throws if the two do not parse or do not belong together. */
export function loadCertificate({ cert, key }: Certificate): TlsIdentity {
  const { createPrivateKey, hash, X509Certificate } = builtIn("crypto");
  const parsed = new X509Certificate(cert);
  if (!parsed.checkPrivateKey(createPrivateKey(key))) {
    throw new Error("The key does not belong to the certificate");
  }
  const isSelfSigned = parsed.issuer === parsed.subject;
  return {
    context: builtIn("tls").createSecureContext({ cert, key }),
    selfSignedFingerprint: isSelfSigned ? hash("sha256", parsed.raw, "buffer") : undefined,
  };
}

/** Throws unless the PEM text has certificates. */
export function loadAuthorities(text: string): X509Certificate[] {
  const { X509Certificate } = builtIn("crypto");
  const blocks = text.match(/-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----/g) ?? [text];
  return blocks.map((block) => new X509Certificate(block));
}

function isCurrent({ validFrom, validTo }: X509Certificate): boolean {
  return Date.parse(validFrom) <= Date.now() && Date.now() <= Date.parse(validTo);
}

function onOneLine(name: string): string {
  return name.split("\n").map((part) => `/${part.replace(/\\(.)/g, "$1")}`).join("");
}

export class TlsTransport implements Transport {
  private readonly socket: TLSSocket;
  private readonly plain: StreamSocket;
  /** Deno starts the socket in a later tick, and crashes if it was destroyed before. */
  private readonly started = letOthersRun();

  /**
   * `early` has the bytes of the TLS handshake that were already read from `inner`. Without
   * `authorities` to vouch for one, the client is not asked for a certificate.
   */
  constructor(
    private readonly inner: Transport,
    early: Uint8Array,
    secureContext: SecureContext,
    private readonly authorities?: readonly X509Certificate[],
  ) {
    const { TLSSocket } = builtIn("tls");
    const stream = asStream(inner, early, this.started);
    this.socket = new TLSSocket(stream, {
      isServer: true,
      secureContext,
      requestCert: authorities !== undefined,
      // Only some accounts need a certificate.
      rejectUnauthorized: false,
    });
    stream.on("error", () => this.socket.destroy());
    this.plain = new StreamSocket(this.socket);
  }

  get agreement(): { cipher: string; version: string } {
    const { socket } = this;
    return { cipher: socket.getCipher()?.name ?? "", version: socket.getProtocol() ?? "" };
  }

  /** The handshake has shown that the client holds its key. One of the authorities must sign it. */
  get clientCertificate(): ClientCertificate | undefined {
    const { authorities } = this;
    const shown = authorities && this.socket.getPeerX509Certificate();
    if (!shown || !isCurrent(shown)) return undefined;
    const vouches = (authority: X509Certificate): boolean =>
      isCurrent(authority) && shown.issuer === authority.subject &&
      shown.verify(authority.publicKey);
    if (!authorities.some(vouches)) return undefined;
    return { subject: onOneLine(shown.subject), issuer: onOneLine(shown.issuer) };
  }

  read(buffer: Uint8Array): Promise<number | null> {
    return this.plain.read(buffer);
  }

  write(bytes: Uint8Array): Promise<number> {
    return this.plain.write(bytes);
  }

  close(): void {
    this.started.then(() => this.socket.destroy());
    this.inner.close();
  }
}

function asStream(transport: Transport, early: Uint8Array, started: Promise<void>): Duplex {
  const { Duplex } = builtIn("stream");
  const buffer = new Uint8Array(READ_SIZE);
  const arrived = new Arrived(early);
  const read = (): number | Promise<number | null> =>
    arrived.isEmpty ? transport.read(buffer) : arrived.moveTo(buffer);
  return new Duplex({
    read(): void {
      started.then(read).then(
        (count) => this.push(count === null ? null : buffer.slice(0, count)),
        (error: Error) => this.destroy(error),
      );
    },
    write(chunk: Uint8Array, _encoding: string, done: (error?: Error) => void): void {
      writeAll(transport, chunk).then(() => done(), done);
    },
  });
}
