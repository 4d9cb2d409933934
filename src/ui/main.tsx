import "@fontsource-variable/inter/wght.css";
import { createRoot } from "react-dom/client";
import { flushSync } from "react-dom";
import type { Summary } from "../run/summary.ts";
import { App } from "./App.tsx";
import { live } from "./state/live.ts";
import "./styles/base.css";
import "./styles/controls.css";
import "./styles/layout.css";
import "./styles/panels.css";

declare global {
  interface Window {
    walkerlab: { summary(): Promise<Summary> };
  }
}

window.walkerlab = {
  async summary() {
    const summary = await live.ask((session) => session.summary());
    if (!summary) throw new Error("No run is open. See the notice on the page, or go to the Watch view.");
    return summary;
  },
};

// At once, so that the run has begun by the time the page has loaded.
flushSync(() => createRoot(document.querySelector("#root")!).render(<App />));
