import { assertEquals, assertMatch } from "@std/assert";
import { makeCertificate } from "../../src/server/login/self_signed.ts";
import { loadCertificate } from "../../src/server/mod.ts";
import { startServer } from "../support/server.ts";
import { Workplace } from "./support.ts";

Deno.test("a certificate for localhost does not vouch for another address", async () => {
  const certificate = makeCertificate();
  await using ours = await startServer({ tls: loadCertificate(certificate) });
  const { port: otherPort } = ours.server.listen("127.0.0.2", 0);
  using place = new Workplace();
  const verifying = [
    "sql",
    "--ssl-mode=verify_identity",
    `--ssl-ca=${place.write("ca.pem", certificate.cert)}`,
  ];
  const ask = (host, port) =>
    place.run([...verifying, `-h${host}`, `-P${port}`, "-Ne", "SELECT 1"]);
  assertEquals((await ask("127.0.0.1", ours.port)).stdout, "1\n");
  assertMatch((await ask("127.0.0.2", otherPort)).stderr, /SSL connection error/);
});
