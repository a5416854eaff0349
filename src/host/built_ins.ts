/**
 * Node's modules, at first use. Each costs Deno milliseconds to load, so `src/` imports only those
 * that every start needs: `node:buffer`, `node:path` and `node:zlib`.
 *
 * @module
 */

interface BuiltIns {
  "async_hooks": typeof import("node:async_hooks");
  "child_process": typeof import("node:child_process");
  "crypto": typeof import("node:crypto");
  "dns/promises": typeof import("node:dns/promises");
  "fs": typeof import("node:fs");
  "inspector": typeof import("node:inspector");
  "net": typeof import("node:net");
  "os": typeof import("node:os");
  "perf_hooks": typeof import("node:perf_hooks");
  "process": typeof import("node:process");
  "stream": typeof import("node:stream");
  "timers": typeof import("node:timers");
  "tls": typeof import("node:tls");
  "url": typeof import("node:url");
  "util": typeof import("node:util");
  "v8": typeof import("node:v8");
  "vm": typeof import("node:vm");
}

const loaded: Partial<Record<string, unknown>> = {};

export function builtIn<Name extends keyof BuiltIns>(name: Name): BuiltIns[Name] {
  return (loaded[name] ??= globalThis.process.getBuiltinModule(`node:${name}`)) as BuiltIns[Name];
}
