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
process.on("SIGTERM", () => child.kill("SIGTERM"));
child.on("exit", (code, signal) => process.exit(code ?? 128 + constants.signals[signal]));
