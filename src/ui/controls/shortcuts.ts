/**
 * A control that was reached by keyboard keeps the keys that work it. One that was clicked has the focus only by the
 * way, and gives it up to any shortcut.
 */
import { useEffect, useEffectEvent } from "react";

export interface Shortcut {
  key: string;
  /** This is the key's name as printed on the keyboard. */
  cap: string;
  label: string;
  act(): void;
}

const CONTROL = "button, summary, select, input, a, [tabindex]";
/** These keep every key, however they were reached. */
const TYPING =
  "textarea, [contenteditable], input:not([type=range], [type=checkbox], [type=radio], [type=file])";
/** In these a click chooses a sensor or a block, and the arrows then move from it. */
const STEERED = "[role=application], [data-arrows]";

/** There may be several, since a dialog hands the focus back to the button that opened it. */
let clicked = new WeakSet<Element>();

function noteClick({ target }: Event): void {
  const element = target as Element;
  const control = element.closest("label")?.control ?? element.closest(CONTROL);
  if (control) clicked.add(control);
}

addEventListener("pointerdown", noteClick, true);
addEventListener("keydown", ({ key }) => key === "Tab" && (clicked = new WeakSet()), true);
addEventListener("keyup", ({ key, target }) => {
  // Enter ends the typing in a field that was clicked, so that the next letter is a shortcut again.
  if (
    key === "Enter" &&
    target instanceof HTMLInputElement &&
    clicked.has(target) &&
    !target.closest("dialog")
  )
    target.blur();
});

function keepsKey(control: Element, key: string): boolean {
  // The focus leaves an open dialog when the control that had it is removed.
  if (document.querySelector("dialog[open]")) return true;
  if (control.closest(TYPING) || (CSS.supports("selector(:open)") && control.matches("select:open")))
    return true;
  if (clicked.has(control)) return false;
  // A closed menu would take a letter or → as a choice, and end the run. It is still worked by ↑, ↓ and Space.
  if (key === " ")
    return control.matches("button, summary, select, [type=checkbox], [type=radio], [type=file]");
  return /^(Arrow|Page)/.test(key) && control.matches("input");
}

export function useShortcuts(shortcuts: Shortcut[]): void {
  const press = useEffectEvent((event: KeyboardEvent, capturing: boolean) => {
    const control = event.target as HTMLElement;
    const shortcut = shortcuts.find(({ key }) => key.toLowerCase() === event.key?.toLowerCase());
    if (!shortcut || event.defaultPrevented || event.ctrlKey || event.metaKey || event.altKey) return;
    // A shortcut comes before the handlers of a clicked control, and after those of any other.
    const yields = clicked.has(control) && !(event.key.startsWith("Arrow") && control.matches(STEERED));
    if (yields !== capturing || keepsKey(control, event.key)) return;
    event.preventDefault();
    // Tab still goes on from where the focus was.
    if (yields) {
      event.stopPropagation();
      control.blur();
    }
    shortcut.act();
  });
  useEffect(() => {
    const listening = new AbortController();
    for (const capture of [true, false])
      addEventListener("keydown", (event) => press(event, capture), { capture, signal: listening.signal });
    return () => listening.abort();
  }, []);
}
