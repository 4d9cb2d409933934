import { X } from "lucide-react";
import { useEffect, useRef, type ReactNode } from "react";
import { Button } from "../parts/Button.tsx";

export interface Closable {
  onClose(): void;
}

export function Dialog({
  title,
  wide,
  onClose,
  children,
}: Closable & { title: string; wide?: boolean; children: ReactNode }) {
  const dialog = useRef<HTMLDialogElement>(null);
  useEffect(() => dialog.current!.showModal(), []);
  return (
    <dialog
      ref={dialog}
      className={wide ? "wide" : undefined}
      aria-label={title}
      closedby="any"
      onClose={onClose}
    >
      <header>
        <h2>{title}</h2>
        <Button
          icon={X}
          label="Close"
          text="never"
          className="quiet"
          onClick={() => dialog.current!.close()}
        />
      </header>
      {children}
    </dialog>
  );
}
