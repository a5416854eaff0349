/** Which runtime this is. Bun counts as Node, whose modules it has. */

export const IS_DENO: boolean = typeof Deno !== "undefined";
