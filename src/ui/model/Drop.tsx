import { useEffect, useEffectEvent, useState } from "react";
import { messageOf } from "../../api/links.ts";
import { Button } from "../parts/Button.tsx";
import { Notice } from "../parts/Notice.tsx";
import { useLink } from "../state/link.ts";

/** Files may be dropped anywhere on the page. Gives whether some are over it. */
export function useDrop(onFiles: (files: File[]) => void): boolean {
  const [over, setOver] = useState(false);
  const handle = useEffectEvent((event: DragEvent) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    setOver(event.type === "dragover");
    if (event.type === "drop") onFiles([...event.dataTransfer.files]);
  });
  useEffect(() => {
    const listening = new AbortController();
    for (const type of ["dragover", "dragleave", "drop"] as const)
      addEventListener(type, (event) => handle(event), listening);
    return () => listening.abort();
  }, []);
  return over;
}

/** Opens a project or a program that is dropped where there is no editor to take it. */
export function Drop() {
  const link = useLink();
  const [fault, setFault] = useState<{ message: string; link: unknown }>();
  useDrop((files) => {
    if (/^(stan|formula)$/.test(link.settings.target)) return;
    import("./open-files.ts")
      .then(({ openFiles }) => openFiles(files, link.settings))
      .catch((cause) => setFault({ message: messageOf(cause), link }));
  });
  if (fault?.link !== link) return null;
  return (
    <div className="toast">
      <Notice problem={{ message: fault.message }} />
      <Button label="Close" onClick={() => setFault(undefined)} />
    </div>
  );
}
