import type { CodegenConfig } from "@graphql-codegen/cli";
import { printSchema } from "graphql";
import { scalars } from "./src/codegen.ts";
import { schema } from "./src/schema/index.ts";

/** Typed operations, as plain strings, for every `graphql(…)` document in `documents`. */
function client(documents: string) {
  return {
    preset: "client",
    documents: [documents, "!**/generated/**"],
    presetConfig: { fragmentMasking: false },
    config: {
      documentMode: "string",
      enumsAsTypes: true,
      useTypeImports: true,
      strictScalars: true,
      scalars,
    },
  };
}

const config: CodegenConfig = {
  schema: printSchema(schema),
  ignoreNoDocuments: true,
  generates: {
    "schema.graphql": { plugins: ["schema-ast"] },
    "test/generated/": client("test/support/operations.ts"),
    "src/console/generated/": client("src/console/**/*.{ts,tsx}"),
  },
};

export default config;
