import "@fontsource-variable/inter/wght.css";
import { createRoot } from "react-dom/client";
import { flushSync } from "react-dom";
import type { Summary } from "../api/runs.ts";
import { App } from "./App.tsx";
import { loadTheRest, refresh } from "./state/link.ts";
import { live } from "./state/live.ts";
import { started } from "./state/start-up.ts";
import "./styles/base.css";
import "./styles/controls.css";
import "./styles/layout.css";
import "./styles/panels.css";
import "./styles/presenter.css";

declare global {
  interface Window {
    walkerlab: { summary(): Promise<Summary> };
  }
}

// Unless the link has an entry to load, the run has begun by the time the page has loaded.
const shown = refresh().then(() =>
  flushSync(() => createRoot(document.querySelector("#root")!).render(<App />)),
);
void started.then(loadTheRest);

window.walkerlab = {
  async summary() {
    await shown;
    const summary = await live.ask((session) => session.summary());
    if (!summary) throw new Error("No run is open. See the notice on the page, or go to the Watch view.");
    return summary;
  },
};
