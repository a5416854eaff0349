/** Whether a connection is what an account's REQUIRE clause asks for. */
import type { Account } from "../../access/mod.ts";
import type { ClientCertificate } from "../wire/tls.ts";

export function meetsRequirement(
  { tls, cipher, issuer, subject }: Account,
  usedCipher: string | undefined,
  certificate: ClientCertificate | undefined,
): boolean {
  if (tls === "none") return true;
  if (usedCipher === undefined) return false;
  if (tls !== "specified") return tls === "ssl" || certificate !== undefined;
  const allows = (wanted: string, found: string | undefined): boolean =>
    wanted === "" || wanted === found;
  return allows(cipher, usedCipher) && allows(issuer, certificate?.issuer) &&
    allows(subject, certificate?.subject);
}
