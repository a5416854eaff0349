/**
 * How the program's V8 is set. Left alone, it sizes its heap by the machine: the young generation
 * grows to hundreds of megabytes, and garbage to three times the live data, before it collects.
 * And after one long statement it would put the objects of every short one into the old generation.
 * These settings cannot be changed once the program runs, so whatever starts it passes them.
 */
export const V8_FLAGS =
  "--v8-flags=--max-semi-space-size=8,--heap-growing-percent=30,--no-allocation-site-pretenuring";
