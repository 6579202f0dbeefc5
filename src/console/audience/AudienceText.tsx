import { type Audience, isEveryone } from "./view.ts";

/** Says in a dialog exactly who it is about. */
export function AudienceText({ audience }: { audience: Audience }) {
  const [expression, search] = [audience.expression.trim(), audience.search.trim()];
  if (isEveryone(audience)) return <p className="audience">Every customer: no condition is set.</p>;
  return (
    <p className="audience">
      Customers{" "}
      {expression && (
        <>
          who match <code>{expression}</code>
        </>
      )}
      {expression && search && " and "}
      {search && (
        <>
          whose details contain <code>{search}</code>
        </>
      )}
    </p>
  );
}
