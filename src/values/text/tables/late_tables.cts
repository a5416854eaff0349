/**
 * The tables that few users need. This file is CommonJS so that each is read on first use:
 * `require` is the only way to load late that is synchronous. The build puts them beside the bundle.
 *
 * @module
 */
const LATE_TABLES = {
  "code_tables": (): unknown => require("./code_tables.json"),
  "tailorings": (): unknown => require("./tailorings.json"),
};

export = LATE_TABLES;
