import { useRegisterSW } from "virtual:pwa-register/react";
import { Button } from "./parts/Button.tsx";

/** Installs the page for offline use. A new release waits until asked, so that it never interrupts a lecture. */
export function UpdateToast() {
  const {
    needRefresh: [waiting, setWaiting],
    updateServiceWorker,
  } = useRegisterSW();
  if (!waiting) return null;
  return (
    <output className="toast card">
      A new version of Walkerlab is ready.
      <Button label="Reload" className="primary" onClick={() => updateServiceWorker()} />
      <Button label="Later" className="quiet" onClick={() => setWaiting(false)} />
    </output>
  );
}
