/**
 * Libraries that load on first use. This one file is CommonJS, because `require` is the only way to
 * load late that is synchronous, as a CHECK constraint needs, and that a bundle keeps.
 *
 * @module
 */
function loadUnixCrypt(): (password: number[], salt: string) => string {
  return require("unix-crypt-td-js");
}

export = { loadUnixCrypt };
