/** Facts about the host. A program that embeds us is never prompted for the right to know them. */
import { builtIn } from "./built_ins.ts";
import { IS_DENO } from "./runtime.ts";

/** Node's names, where they are not the usual ones. */
const USUAL_NAMES: Readonly<Record<string, string>> = {
  x64: "x86_64",
  arm64: "aarch64",
  win32: "windows",
};

function usualName(name: string): string {
  return USUAL_NAMES[name] ?? name;
}

export const PROCESSOR: string = IS_DENO ? Deno.build.arch : usualName(builtIn("process").arch);
export const OPERATING_SYSTEM: string = IS_DENO
  ? Deno.build.os
  : usualName(builtIn("process").platform);

export function hostName(): string {
  if (!IS_DENO) return builtIn("os").hostname();
  const { state } = Deno.permissions.querySync({ name: "sys", kind: "hostname" });
  return state === "granted" ? Deno.hostname() : "localhost";
}

export function environmentVariable(variable: string): string | undefined {
  if (!IS_DENO) return builtIn("process").env[variable];
  const { state } = Deno.permissions.querySync({ name: "env", variable });
  return state === "granted" ? Deno.env.get(variable) : undefined;
}
