import type { ReactNode } from "react";
import type { Shortcut } from "./controls/shortcuts.ts";
import type { DialogName } from "./Header.tsx";
import { deferred } from "./parts/deferred.tsx";
import { useLink } from "./state/link.ts";

const QrCode = deferred("The QR code", async () => (await import("./parts/QrCode.tsx")).QrCode);

/** This holds what the app hands to its main part, be that the samplers or the solver lab. */
export interface PageProps {
  /** Nothing is to run yet, as while a prediction is awaited. */
  held: boolean;
  lesson: ReactNode;
  /** These are those that every page has. */
  shortcuts: Shortcut[];
  open(dialog: DialogName): void;
}

/** This stands at the foot of a presenter's sidebar. */
export function PresenterAids({ shortcuts }: { shortcuts: Shortcut[] }) {
  return (
    useLink().view.layout === "presenter" && (
      <>
        <ul className="keys">
          {shortcuts.map(({ cap, label }) => (
            <li key={cap}>
              <kbd>{cap}</kbd> {label}
            </li>
          ))}
        </ul>
        <QrCode />
      </>
    )
  );
}
