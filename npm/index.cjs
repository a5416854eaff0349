/** The package's entrance. index.d.cts describes it. */

/** Each loads at first use, so that neither way to run pays for the other. */
let loaded;
const engine = () => loaded ??= require("./engine.cjs").load();

module.exports = {
  start: (options) => require("./start.cjs").start(options),
  open: async (...parameters) => await engine().open(...parameters),
  get types() {
    return engine().types;
  },
  get SqlError() {
    return engine().SqlError;
  },
};
