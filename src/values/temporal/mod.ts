/** Dates, times and time zones. */
export * from "./calendar.ts";
export * from "./formatting.ts";
export * from "./packing.ts";
export * from "./parsing.ts";
export * from "./zones.ts";
export * from "./delimiters.ts";
