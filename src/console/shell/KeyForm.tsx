import { type SubmitEvent, useState } from "react";
import { type Session, unlock } from "../api/session.ts";
import { Field } from "../ui/Field.tsx";
import { Notice } from "../ui/Notice.tsx";

export function KeyForm({ session }: { session: Session }) {
  const [text, setText] = useState("");
  const key = text.trim();
  // A header cannot carry other characters, and fetch would fail as if the server were down.
  const problem = /^[!-~]*$/.test(key) ? undefined : "A key has no spaces or special letters.";

  function submit(event: SubmitEvent) {
    event.preventDefault();
    if (key && !problem) unlock(key);
  }

  return (
    <form className="card welcome" onSubmit={submit}>
      <h2>This server needs an API key</h2>
      <p>Ask whoever runs it for one, or make one there:</p>
      <code className="audience">tagsieve keys create NAME --scope write</code>
      {session.key !== null && <Notice tone="error">{session.refusal}</Notice>}
      <Field
        label="API key"
        type="password"
        required
        autoFocus
        value={text}
        problem={problem}
        hint="It is kept in this tab until you close it."
        onChange={setText}
      />
      <button type="submit" className="primary">
        Continue
      </button>
    </form>
  );
}
