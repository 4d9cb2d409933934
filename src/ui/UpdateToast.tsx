import { useRegisterSW } from "virtual:pwa-register/react";
import { keepRelease } from "./keep-release.ts";
import { Button } from "./parts/Button.tsx";

/**
 * Installs the page for offline use. A new release waits until asked, and reloads only the tab that asks, so that it
 * never interrupts a lecture.
 */
export function UpdateToast() {
  const {
    needRefresh: [waiting, setWaiting],
    updateServiceWorker,
  } = useRegisterSW({ onNeedReload() {} });

  async function reload() {
    setWaiting(false);
    await keepRelease();
    // Another tab may have taken the release already.
    if (!(await navigator.serviceWorker.getRegistration())?.waiting) return location.reload();
    navigator.serviceWorker.addEventListener("controllerchange", () => location.reload());
    await updateServiceWorker();
  }
  if (!waiting) return null;
  return (
    <output className="toast card">
      A new version of Walkerlab is ready.
      <Button label="Reload" className="primary" onClick={reload} />
      <Button label="Later" className="quiet" onClick={() => setWaiting(false)} />
    </output>
  );
}
