/**
 * Libraries that load on first use. This one file is CommonJS, because `require` is the only way to
 * load late that is synchronous, as a CHECK constraint needs, and that a bundle keeps.
 *
 * @module
 */
function loadRe2(): typeof import("re2js", { with: { "resolution-mode": "import" }}) {
  return require("re2js");
}

function loadUnixCrypt(): (password: number[], salt: string) => string {
  return require("unix-crypt-td-js");
}

export = { loadRe2, loadUnixCrypt };
