import { useEffect, useRef } from "react";
import { lessonNamed } from "../lesson/navigation.ts";
import { Button } from "../parts/Button.tsx";
import { QrCaveat, QrCode } from "../parts/QrCode.tsx";
import { useLink } from "../state/link.ts";
import type { Closable } from "./Dialog.tsx";

/** Fills the screen with the link's QR code, for a room to scan. */
export function QrScreen({ onClose }: Closable) {
  const { title, view } = useLink();
  const found = view.lesson === "none" ? undefined : lessonNamed(view.lesson);
  const dialog = useRef<HTMLDialogElement>(null);
  useEffect(() => dialog.current!.showModal(), []);
  const close = () => dialog.current!.close();
  return (
    // oxlint-disable-next-line jsx-a11y/no-noninteractive-element-interactions -- a dialog takes its own keys
    <dialog
      ref={dialog}
      className="qr-screen"
      aria-label="QR code"
      onClose={onClose}
      onKeyDown={(event) => {
        if (event.key.toLowerCase() !== "q" || event.ctrlKey || event.metaKey || event.altKey) return;
        event.preventDefault();
        if (!event.repeat) close();
      }}
    >
      <QrCode />
      <div>
        <h2>{found && "lesson" in found ? found.lesson.title : title}</h2>
        <p>Scan the code to run this yourself.</p>
        <p className="about">
          <QrCaveat />
        </p>
        <Button label="Close (Q)" onClick={close} />
      </div>
    </dialog>
  );
}
