import type { ReactNode } from "react";
import type { Shortcut } from "./controls/shortcuts.ts";
import type { DialogName } from "./Header.tsx";
import { InDrawer, usePresenting } from "./state/layout.ts";

/** This holds what the app hands to its main part, be that the samplers or the solver lab. */
export interface PageProps {
  /** Nothing is to run yet, as while a prediction is awaited. */
  held: boolean;
  lesson: ReactNode;
  menu: ReactNode;
  /** These are those that every page has. */
  shortcuts: Shortcut[];
  open(dialog: DialogName): void;
}

interface DrawerProps extends Pick<PageProps, "menu" | "shortcuts"> {
  /** These are the controls that the page has beside its pictures, and the presenter keeps off the stage. */
  options?: ReactNode;
  children: ReactNode;
}

/** Holds the controls. The presenter's is shut until it is wanted, and has the menu and the keys too. */
export function Drawer({ menu, options, shortcuts, children }: DrawerProps) {
  const presenting = usePresenting();
  return (
    <InDrawer value>
      <div className="drawer">
        {presenting && menu}
        {children}
        {presenting && <div className="options">{options}</div>}
        {presenting && (
          <dl className="keys">
            {shortcuts.map(({ cap, label }) => (
              <div key={cap}>
                <dt>
                  <kbd>{cap}</kbd>
                </dt>
                <dd>{label}</dd>
              </div>
            ))}
          </dl>
        )}
      </div>
    </InDrawer>
  );
}
