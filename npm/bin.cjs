#!/usr/bin/env node
/** `npx vaquita …` */
const { constants } = require("node:os");
const process = require("node:process");
const { launch } = require("./launch.cjs");

const [command, ...rest] = process.argv.slice(2);
// A server holds the other end of a pipe from us, and so ends with us however we are killed.
const child = command === "serve"
  ? launch([command, "--stop-with-stdin", ...rest], ["pipe", "inherit", "inherit"])
  : launch(process.argv.slice(2), "inherit");

// A terminal's interrupt reaches both of us, and only a server may get it twice.
process.on("SIGINT", () => command === "serve" && child.kill("SIGINT"));
const passedOn = command === "serve" ? ["SIGHUP", "SIGQUIT", "SIGUSR1", "SIGUSR2"] : [];
for (const signal of ["SIGTERM", ...process.platform === "win32" ? [] : passedOn]) {
  process.on(signal, () => child.kill(signal));
}
child.on("exit", (code, signal) => process.exit(code ?? 128 + constants.signals[signal]));
