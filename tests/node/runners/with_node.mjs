import mysql from "mysql2/promise";
import { after, afterEach, before, beforeEach, mock, test } from "node:test";
import { open } from "vaquita";
import pets from "./pets.cjs";
import prepare from "./prepare.mjs";

await prepare();
pets({
  open,
  mysql,
  beforeAll: before,
  beforeEach,
  afterEach,
  afterAll: after,
  test,
  fakeTimers() {
    mock.timers.enable();
    return () => mock.timers.reset();
  },
});
