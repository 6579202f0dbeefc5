import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    globalSetup: "test/support/global-setup.ts",
    // graphql ships two builds, and a schema made by one is refused by the other.
    alias: [{ find: /^graphql$/, replacement: "graphql/index.js" }],
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
