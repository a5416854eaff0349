/** What the options say about TLS, and about the RSA key that protects a password without it. */
import type { SslOptions } from "mysql2";
import { join } from "node:path";
import { CR_BAD_OPTION_VALUE, CR_CANNOT_READ } from "../../src/errors/tools.ts";
import { listFolder } from "../../src/host/files.ts";
import { attempt, UsageError } from "../cli/exit.ts";
import { type ConnectionOptions, parseChoice } from "./options.ts";

const TLS_MODES = ["disabled", "preferred", "required", "verify_ca", "verify_identity"] as const;
const TLS_VERSIONS = ["TLSv1.2", "TLSv1.3"];

export type TlsMode = typeof TLS_MODES[number];

export function chooseTlsMode(options: ConnectionOptions): TlsMode {
  const chosen = parseChoice("ssl-mode", options["ssl-mode"], TLS_MODES);
  if (chosen !== undefined) return chosen;
  if (options["skip-ssl"]) return "disabled";
  if (options["ssl-verify-server-cert"]) return "verify_identity";
  if ((options["ssl-ca"] ?? options["ssl-capath"]) !== undefined) return "verify_ca";
  return options.ssl || options["ssl-cert"] !== undefined ? "required" : "preferred";
}

export function tlsSettings(options: ConnectionOptions, mode: TlsMode): SslOptions {
  const versions = chooseVersions(options["tls-version"]);
  return {
    ca: readAuthorities(options),
    cert: readPem(options["ssl-cert"]),
    key: readPem(options["ssl-key"]),
    minVersion: versions[0],
    maxVersion: versions.at(-1),
    rejectUnauthorized: mode === "verify_ca" || mode === "verify_identity",
    verifyIdentity: mode === "verify_identity",
  };
}

export function readPem(path: string | undefined): string | undefined {
  if (path === undefined) return undefined;
  const text = attempt(
    (reason) => CR_CANNOT_READ({ path, reason }),
    () => Deno.readTextFileSync(path),
  );
  // MySQL ends the files of its RSA key with a zero byte.
  return text.replaceAll("\0", "");
}

function readAuthorities(
  { "ssl-ca": file, "ssl-capath": path }: ConnectionOptions,
): string[] | undefined {
  if ((file ?? path) === undefined) return undefined;
  const inFolder = path === undefined ? [] : attempt(
    (reason) => CR_CANNOT_READ({ path, reason }),
    () =>
      listFolder(path).filter((name) => /\.(pem|crt|\d+)$/.test(name)).map((name) =>
        join(path, name)
      ),
  );
  const texts = [file, ...inFolder].flatMap((path) => readPem(path) ?? []);
  const certificates = texts.filter((text) => text.includes("CERTIFICATE-----"));
  if (certificates.length > 0) return certificates;
  // With none, the system's authorities would be trusted instead.
  const option = file === undefined ? "ssl-capath" : "ssl-ca";
  throw new UsageError(CR_BAD_OPTION_VALUE({ option, expected: "PEM", value: file ?? path ?? "" }));
}

/** Older versions in the list are passed over, as by MySQL's programs. */
function chooseVersions(value: string | undefined): string[] {
  if (value === undefined) return [];
  const written = value.toLowerCase().split(/\s*,\s*/);
  const versions = TLS_VERSIONS.filter((version) => written.includes(version.toLowerCase()));
  if (versions.length > 0) return versions;
  const expected = TLS_VERSIONS.join("|");
  throw new UsageError(CR_BAD_OPTION_VALUE({ option: "tls-version", expected, value }));
}
