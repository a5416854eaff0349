export default {
  globalSetup: "./prepare.mjs",
  testRegex: "with_jest.cjs",
  transform: {},
  testTimeout: 120_000,
};
