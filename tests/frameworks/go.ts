/** The tests of go-sql-driver/mysql. */
import { cpSync } from "node:fs";
import { CACHE, condaEnvironment, debianSource } from "./install.ts";
import { type Results, runLogged, type Status, type Suite } from "./suite.ts";

/** It dials a public address. */
const STRAYING_TEST = "TestConnectorReturnsTimeout";

const STATUSES: Record<string, Status> = { PASS: "passed", FAIL: "failed", SKIP: "skipped" };

export const GO: Suite = {
  databases: ["gotest"],
  fewestPassing: 145,
  timed: [
    "TestConnectorTimeouts",
    "TestContextCancel",
    "TestIssue1567",
    "TestRawBytesAreNotModified",
    "TestStaleConnectionChecks",
  ],
  excused: {},

  async install() {
    await condaEnvironment("go", ["go-nocgo=1.24"]);
    const dependency = await debianSource("golang-filippo-edwards25519");
    cpSync(dependency, `${CACHE}/go-path/src/filippo.io/edwards25519`, { recursive: true });
    return await debianSource("golang-github-go-sql-driver-mysql");
  },

  async run(trial) {
    await runLogged(trial, [
      `${CACHE}/go/bin/go`,
      "test",
      "-v",
      "-vet=off",
      "-count=1",
      "-parallel=1",
      `-skip=${[STRAYING_TEST, ...trial.leftOut].join("|")}`,
      `-run=${trial.only.join("|")}`,
    ], {
      cwd: trial.home,
      env: {
        GO111MODULE: "off",
        GOTOOLCHAIN: "local",
        CGO_ENABLED: "0",
        GOPATH: `${CACHE}/go-path`,
        GOCACHE: `${CACHE}/go-cache`,
        MYSQL_TEST_ADDR: `127.0.0.1:${trial.port}`,
      },
    });
    const printed = Deno.readTextFileSync(trial.log);
    if (!/^(PASS|FAIL)$/m.test(printed)) {
      throw new Error(`The suite did not reach its end: see ${trial.log}`);
    }
    const results: Results = new Map();
    for (const [, word, name] of printed.matchAll(/^--- (PASS|FAIL|SKIP): (\S+)/gm)) {
      results.set(name, STATUSES[word]);
    }
    return results;
  },
};
