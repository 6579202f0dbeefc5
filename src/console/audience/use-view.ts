import { useEffect, useRef, useState } from "react";
import { typingDelayMs } from "../api/use-remote.ts";
import { readView, type View, writeView } from "./view.ts";

/** A change goes back to the first page, unless it names a page. */
export type ChangeView = (change: Partial<View>, how?: { typed: boolean }) => void;

/** The view, kept in the address. A click is one step of history, and so is a run of typing. */
export function useView() {
  const [state, setState] = useState(() => ({ view: readView(location.search), typed: false }));
  const typing = useRef(false);

  useEffect(() => {
    const follow = () => setState({ view: readView(location.search), typed: false });
    addEventListener("popstate", follow);
    return () => removeEventListener("popstate", follow);
  }, []);

  useEffect(() => {
    function record() {
      const query = writeView(state.view);
      const method = state.typed && typing.current ? "replaceState" : "pushState";
      typing.current = state.typed;
      if (query === writeView(readView(location.search))) return;
      history[method](null, "", location.pathname + query);
    }
    if (!state.typed) return record();
    // Browsers limit how often a page may change its address.
    const timer = setTimeout(record, typingDelayMs);
    return () => clearTimeout(timer);
  }, [state]);

  const changeView: ChangeView = (change, { typed } = { typed: false }) =>
    setState(({ view }) => ({ view: { ...view, page: 1, ...change }, typed }));

  return { view: state.view, changeView, delayMs: state.typed ? typingDelayMs : 0 };
}
