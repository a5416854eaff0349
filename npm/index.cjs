/** The package's entrance. index.d.cts describes it. */

/** Each loads at first use, so that neither way to run pays for the other. */
const engine = () => require("../dist/vaquita.bundle/engine.cjs");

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
