/**
 * The real timers, and the clock for durations. All of `src/` takes them from here, because a test
 * that embeds us may put fake ones in the global scope, for which we would wait for ever.
 *
 * @module
 */
import { builtIn } from "./built_ins.ts";
import { IS_DENO } from "./runtime.ts";

// Jest's fakes are in place before we load, but leave the modules alone.
const timers = IS_DENO ? globalThis : builtIn("timers");
const clock = (IS_DENO ? globalThis : builtIn("perf_hooks")).performance;

export const setTimeout = timers.setTimeout;
export const clearTimeout = timers.clearTimeout;
export const setInterval = timers.setInterval;
export const clearInterval = timers.clearInterval;
export const setImmediate = timers.setImmediate;
export const performance: { now(): number } = { now: clock.now.bind(clock) };

export type Timer = ReturnType<typeof setTimeout>;
