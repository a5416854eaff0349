/** `mod.ts` for Node and Bun. The build makes the npm package's engine of it. */
import "./host/node/newer_javascript.cts";

export * from "./mod.ts";
