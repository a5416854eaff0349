export default {
  test: {
    globalSetup: "./prepare.mjs",
    include: ["with_vitest.mjs"],
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
};
