import type { DocumentTypeDecoration } from "@graphql-typed-document-node/core";
import type { DocumentNode, FormattedExecutionResult } from "graphql";
import type { Scope } from "../../keys/scopes.ts";

/** GraphQL text, or a parsed document. One from a code generator brings its types along. */
export type Operation<Data, Variables> =
  | string
  // Generators that keep documents as text wrap them in a `String`.
  | (DocumentTypeDecoration<Data, Variables> & (DocumentNode | { charAt(at: number): string }));

export interface ExecuteOptions {
  /** The `actor` of the events that it writes. Null by default. */
  actor?: string | null | undefined;
  /** What it may do, as if it had a key with this scope. `admin` by default. */
  scope?: Scope | undefined;
  /** Which operation to run, if the document has several. */
  operationName?: string | undefined;
}

export type Execute = <Data = Record<string, unknown>, Variables = Record<string, unknown>>(
  document: Operation<Data, Variables>,
  ...rest: Record<string, never> extends Variables
    ? [variables?: NoInfer<Variables>, options?: ExecuteOptions]
    : [variables: NoInfer<Variables>, options?: ExecuteOptions]
) => Promise<FormattedExecutionResult<Data>>;
