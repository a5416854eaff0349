const { jest: tools, ...hooks } = require("@jest/globals");

// Before the engine loads, as with `enableGlobally`. mysql2's pool needs the real `nextTick`.
tools.useFakeTimers({ doNotFake: ["nextTick"] });

require("./pets.cjs")({
  ...hooks,
  open: require("vaquita").open,
  mysql: require("mysql2/promise"),
  fakeTimers: () => () => {},
});
