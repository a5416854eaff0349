/**
 * MySQL's client/server protocol, from version 4.1 on.
 *
 * `wire/` moves packets, `login/` admits a client, `commands/` answers it, and `results/` encodes
 * what the engine gives.
 *
 * @module
 */
export { placeholderDecimalType, placeholderStringType } from "../values/placeholder_types.ts";
export { isLoopback } from "./login/origins.ts";
export { Server, type ServerOptions } from "./server.ts";
export { loadCertificate, type TlsIdentity } from "./wire/tls.ts";
