/** Facts about the host. A program that embeds us is never prompted for the right to know them. */
import process from "node:process";
import { IS_DENO } from "./runtime.ts";

/** Node's names, where they are not the usual ones. */
const USUAL_NAMES: Readonly<Record<string, string>> = {
  x64: "x86_64",
  arm64: "aarch64",
  win32: "windows",
};

export const PROCESSOR: string = USUAL_NAMES[process.arch] ?? process.arch;
export const OPERATING_SYSTEM: string = USUAL_NAMES[process.platform] ?? process.platform;

function isGranted(right: Deno.PermissionDescriptor): boolean {
  return !IS_DENO || Deno.permissions.querySync(right).state === "granted";
}

export function hostName(): string {
  if (!isGranted({ name: "sys", kind: "hostname" })) return "localhost";
  return IS_DENO ? Deno.hostname() : process.getBuiltinModule("node:os").hostname();
}

export function environmentVariable(variable: string): string | undefined {
  return isGranted({ name: "env", variable }) ? process.env[variable] : undefined;
}
