/** Hashes of passwords as SQL that other servers may read too. */
import { Buffer } from "node:buffer";
import { OWN_COMMENT_VERSION } from "../sql/lexer/lexer.ts";

export function hexLiteral(hash: string): string {
  return `0x${Buffer.from(hash).toString("hex").toUpperCase()}`;
}

/** Safe inside a comment: MySQL's salts may hold anything, also what ends one. */
export function hashLiteral(hash: string): string {
  return /^(\*?[\w$][\w$:./]*)?$/.test(hash) ? `'${hash}'` : hexLiteral(hash);
}

/** Follows an IDENTIFIED clause, and takes its place on our server alone. */
export function ownIdentification(plugin: string, hashes: string): string {
  return `/*!${OWN_COMMENT_VERSION} OR RATHER WITH ${plugin} AS ${hashLiteral(hashes)} */`;
}

/** Follows that, and gives the account its second password, if it has one. */
export function ownRetention(hash: string | undefined): string {
  return hash ? `/*!${OWN_COMMENT_VERSION} RETAIN AS ${hashLiteral(hash)} */` : "";
}
