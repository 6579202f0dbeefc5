import { useState } from "react";
import { printExpression } from "../../search/expression/print.ts";
import { TagPicker } from "../tags/TagPicker.tsx";
import { Field } from "../ui/Field.tsx";
import { noPicks, type Reading, withPicker, writePicks } from "./picks.ts";
import type { ChangeView } from "./use-view.ts";
import { isEveryone, noConditions, type View } from "./view.ts";

const pickers = [
  ["all", "Has all of"],
  ["any", "Has any of"],
  ["none", "Has none of"],
] as const;

interface Props {
  view: View;
  reading: Reading;
  unknownTags: readonly string[];
  onChange: ChangeView;
}

export function Filters({ view, reading, unknownTags, onChange }: Props) {
  // Half-typed text leaves the pickers as they were, but shut: using one would overwrite the text.
  const [picks, setPicks] = useState(reading.picks ?? noPicks);
  if (reading.picks && reading.picks !== picks) setPicks(reading.picks);

  return (
    <section className="card filters" aria-labelledby="filters-title">
      <div className="card-head">
        <h2 id="filters-title">Who is in the audience?</h2>
        <button
          type="button"
          className="quiet"
          disabled={isEveryone(view)}
          onClick={() => onChange(noConditions)}
        >
          Clear
        </button>
      </div>
      {pickers.map(([picker, label]) => (
        <TagPicker
          key={picker}
          label={label}
          tone={picker}
          names={picks[picker]}
          unknown={unknownTags}
          disabled={!reading.picks}
          onChange={(names) => onChange(writePicks(withPicker(picks, picker, names)))}
        />
      ))}
      <div className="expression">
        <Field
          label="Expression"
          placeholder={'vip and (uk or ie) and not "spring sale"'}
          value={view.expression}
          problem={reading.problem}
          hint={
            picks.rest && (
              <>
                Besides the tags picked above, this must hold:{" "}
                <code>{printExpression(picks.rest)}</code>
              </>
            )
          }
          onChange={(expression) => onChange({ expression, loneAny: "" }, { typed: true })}
        />
      </div>
      <Field
        label="Search"
        type="search"
        placeholder="Name, e-mail, company or phone"
        value={view.search}
        onChange={(search) => onChange({ search }, { typed: true })}
      />
    </section>
  );
}
