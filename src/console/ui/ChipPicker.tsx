import { useCombobox } from "downshift";
import { type KeyboardEvent, useRef, useState } from "react";
import { tidyName } from "../../text.ts";
import { hasName, withoutNames } from "../names.ts";
import { Icon } from "./Icon.tsx";
import { type Suggest, type Suggestion, useSuggestions } from "./use-suggestions.ts";

export interface ChipPickerProps {
  label: string;
  names: string[];
  onChange(names: string[]): void;
  suggest: Suggest;
  placeholder: string;
  tone?: "all" | "any" | "none";
  /** Those of `names` to flag as no tag. */
  unknown?: readonly string[];
  /** In a form, a name that was typed but not entered is still meant. */
  keepsTyped?: boolean;
  disabled?: boolean;
}

/** A box of names, with suggestions for the next. */
export function ChipPicker(props: ChipPickerProps) {
  const { label, names, onChange, tone, unknown = [], keepsTyped, disabled } = props;
  const input = useRef<HTMLInputElement>(null);
  const [text, setText] = useState("");
  const [isOpen, setOpen] = useState(false);
  const typed = tidyName(text);
  const found = useSuggestions(props.suggest, isOpen ? text : null, names);
  const { suggestions } = found;

  // Downshift reports that the list opens or closes a render late, when quick keys are past it.
  function write(value: string) {
    setText(value);
    setOpen(true);
  }

  function reset() {
    setText("");
    setOpen(false);
  }

  function add(name: string) {
    reset();
    if (!hasName(names, name)) onChange([...names, name]);
  }

  const combobox = useCombobox<Suggestion>({
    items: suggestions,
    itemToString: (item) => item?.name ?? "",
    inputValue: text,
    selectedItem: null,
    isOpen,
    onIsOpenChange: (change) => setOpen(change.isOpen),
    onSelectedItemChange: ({ selectedItem }) => selectedItem && add(selectedItem.name),
    // Leaving the box must not choose the name that the pointer happens to rest on.
    stateReducer: (_, { type, changes }) =>
      type === useCombobox.stateChangeTypes.InputBlur
        ? { ...changes, selectedItem: null }
        : changes,
  });
  // Enter takes the best match, but never one that was found for older text.
  const best = typed && found.current && !hasName(names, typed) ? suggestions[0] : undefined;
  const active = suggestions[combobox.highlightedIndex] ?? best;

  function onKeyDown(event: KeyboardEvent) {
    if (event.nativeEvent.isComposing) return;
    if (event.key === "Enter" && !suggestions[combobox.highlightedIndex]) {
      event.preventDefault();
      if (typed) add(best?.name ?? typed);
    } else if (event.key === "Backspace" && text === "" && !event.repeat && names.length > 0) {
      onChange(names.slice(0, -1));
    } else if (event.key === "Escape") {
      reset();
    }
  }

  return (
    <div className={`field picker ${tone ?? ""}`}>
      {/* biome-ignore lint/a11y/noLabelWithoutControl: getLabelProps gives it htmlFor */}
      <label {...combobox.getLabelProps()}>{label}</label>
      <div className="picker-box">
        {names.map((name) => (
          <span key={name} className={hasName(unknown, name) ? "chip unknown" : "chip"}>
            <bdi title={name}>{name}</bdi>
            {hasName(unknown, name) && <em>no such tag</em>}
            <button
              type="button"
              aria-label={`Remove ${name} from ${label}`}
              disabled={disabled}
              onClick={() => {
                onChange(withoutNames(names, [name]));
                input.current?.focus();
              }}
            >
              <Icon name="close" />
            </button>
          </span>
        ))}
        <input
          {...combobox.getInputProps({
            ref: input,
            disabled,
            placeholder: names.length === 0 ? props.placeholder : "",
            autoCapitalize: "off",
            spellCheck: false,
            onChange: (event) => write(event.currentTarget.value),
            onKeyDown,
            onBlur: () => document.hasFocus() && (keepsTyped && typed ? add(typed) : setText("")),
          })}
        />
      </div>
      <div className="menu" hidden={!isOpen}>
        <ul {...combobox.getMenuProps({ tabIndex: -1, hidden: suggestions.length === 0 })}>
          {isOpen &&
            suggestions.map((item, index) => (
              <li
                key={item.name}
                className={item === active ? "active" : undefined}
                {...combobox.getItemProps({ item, index })}
              >
                <bdi>{item.name}</bdi> <span>{item.note}</span>
              </li>
            ))}
        </ul>
        {isOpen && suggestions.length === 0 && (
          <p>{found.error?.message ?? (found.current ? "Nothing to suggest." : "Looking…")}</p>
        )}
      </div>
    </div>
  );
}
