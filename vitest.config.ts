import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    globalSetup: "test/support/global-setup.ts",
    // graphql ships two builds, and a schema made by one is refused by the other.
    alias: [{ find: /^graphql$/, replacement: "graphql/index.js" }],
    // More would use up the 100 connections that a PostgreSQL server allows by default.
    maxWorkers: Math.min(availableParallelism(), 3),
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
