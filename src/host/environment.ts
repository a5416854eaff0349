/** Facts about the host. A program that embeds us is never prompted for the right to know them. */

export const PROCESSOR: string = Deno.build.arch;
export const OPERATING_SYSTEM: string = Deno.build.os;

export function hostName(): string {
  const { state } = Deno.permissions.querySync({ name: "sys", kind: "hostname" });
  return state === "granted" ? Deno.hostname() : "localhost";
}

export function environmentVariable(variable: string): string | undefined {
  const { state } = Deno.permissions.querySync({ name: "env", variable });
  return state === "granted" ? Deno.env.get(variable) : undefined;
}
