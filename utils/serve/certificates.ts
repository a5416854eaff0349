/** The files of `--ssl-cert`, `--ssl-key` and `--ssl-ca`. */
import type { X509Certificate } from "node:crypto";
import type { Engine } from "../../src/engine/engine.ts";
import { CR_BAD_CERTIFICATE, CR_OPTIONS_GO_TOGETHER } from "../../src/errors/commands.ts";
import { CR_CANNOT_READ } from "../../src/errors/tools.ts";
import { loadCertificate, type TlsIdentity } from "../../src/server/mod.ts";
import { loadAuthorities } from "../../src/server/wire/tls.ts";
import { attempt, reasonOf, UsageError } from "../cli/exit.ts";
import type { ServeOptions } from "./options.ts";

export function readCertificate(options: ServeOptions): TlsIdentity | undefined {
  const { "ssl-cert": certificateFile, "ssl-key": keyFile } = options;
  if (!options.ssl || (certificateFile ?? keyFile) === undefined) return undefined;
  if (certificateFile === undefined || keyFile === undefined) {
    throw new UsageError(CR_OPTIONS_GO_TOGETHER({ first: "ssl-cert", second: "ssl-key" }));
  }
  const [cert, key] = [certificateFile, keyFile].map((file) =>
    attempt((reason) => CR_CANNOT_READ({ path: file, reason }), () => Deno.readTextFileSync(file))
  );
  return attempt(
    (reason) => CR_BAD_CERTIFICATE({ path: certificateFile, reason }),
    () => loadCertificate({ cert, key }),
  );
}

/** Without them no certificate is accepted, which is safe, and so the server starts all the same. */
export function readAuthorities({ variables, errorLog }: Engine): X509Certificate[] | undefined {
  const path = variables.text("ssl_ca");
  if (path === "") return undefined;
  try {
    return loadAuthorities(Deno.readTextFileSync(path));
  } catch (error) {
    errorLog.warning(CR_BAD_CERTIFICATE({ path, reason: reasonOf(error) }));
  }
}
