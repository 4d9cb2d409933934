import { useEffect, useEffectEvent } from "react";

export interface Shortcut {
  key: string;
  /** This is the key's name as printed on the keyboard. */
  cap: string;
  label: string;
  act(): void;
}

/** Keys that a focused control or an open dialog would use are left to it. */
export function useShortcuts(shortcuts: Shortcut[]): void {
  const press = useEffectEvent((event: KeyboardEvent) => {
    const target = event.target as Element;
    const taken = target.closest(
      `input, select, textarea, [contenteditable], dialog${event.key === " " ? ", button, summary" : ""}`,
    );
    const shortcut = shortcuts.find(({ key }) => key.toLowerCase() === event.key.toLowerCase());
    if (!shortcut || taken || event.defaultPrevented || event.ctrlKey || event.metaKey || event.altKey)
      return;
    event.preventDefault();
    shortcut.act();
  });
  useEffect(() => {
    const listener = (event: KeyboardEvent) => press(event);
    addEventListener("keydown", listener);
    return () => removeEventListener("keydown", listener);
  }, []);
}
