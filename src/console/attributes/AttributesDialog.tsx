import { useState } from "react";
import { useQuery } from "../api/use-remote.ts";
import { CursorPager } from "../ui/cursor-pages.tsx";
import { Dialog } from "../ui/Dialog.tsx";
import { Field } from "../ui/Field.tsx";
import { counted } from "../ui/format.ts";
import { RowAction, Rows } from "../ui/Rows.tsx";
import { useSearchedPages } from "../ui/use-searched-pages.ts";
import { DeclareDialog, type Declaring } from "./DeclareDialog.tsx";
import { typeLabels } from "./labels.ts";
import { attributeListQuery } from "./operations.ts";

export function AttributesDialog({ onClose }: { onClose(): void }) {
  const { pages, variables, delayMs, box } = useSearchedPages();
  const list = useQuery(attributeListQuery, variables, { delayMs });
  const [declaring, setDeclaring] = useState<Declaring>();
  const [outcome, setOutcome] = useState("");

  return (
    <>
      <Dialog title="Attributes" size="wide" onClose={onClose}>
        <Field label="Find an attribute" {...box} />
        <Rows key={pages.after} source={list} blank="No attributes found.">
          {list.shown?.attributes.nodes.map((attribute) => {
            const { name, type, suggestedType, customerCount } = attribute;
            return (
              <li key={name}>
                <div>
                  <strong>{name}</strong>{" "}
                  {type ? (
                    <span className="badge good">{typeLabels[type]}</span>
                  ) : (
                    <span className="badge">Looks like: {typeLabels[suggestedType]}</span>
                  )}
                </div>
                <span className="note">{counted(customerCount, "customer")}</span>
                <RowAction
                  verb={type ? "Change" : "Declare"}
                  of={name}
                  onClick={() => setDeclaring(attribute)}
                />
              </li>
            );
          })}
        </Rows>
        <CursorPager pages={pages} pageInfo={list.data?.attributes.pageInfo} />
        <p className="note" role="status">
          {outcome ||
            "Any attribute can be filtered. Declaring its type tidies values such as “$1,200”, and makes conditions on it fast."}
        </p>
        <div className="buttons">
          <button type="button" onClick={() => setDeclaring({ name: "", suggestedType: "TEXT" })}>
            New attribute
          </button>
        </div>
      </Dialog>
      {declaring && (
        <DeclareDialog
          attribute={declaring}
          onDone={(text) => {
            setOutcome(text);
            setDeclaring(undefined);
          }}
          onClose={() => setDeclaring(undefined)}
        />
      )}
    </>
  );
}
