/** A link that names no layout opens in the one that the tab already has, so a lecture can follow any link. */
import type { Settings } from "../../api/links.ts";

const KEY = "walkerlab.layout";

export const FRAMED = window.parent !== window;

/** Storage may be denied, and a frame's may be its host's. The layout then lasts until another page is loaded. */
function stored(presenting?: boolean): boolean {
  try {
    if (FRAMED) return false;
    if (presenting !== undefined) sessionStorage.setItem(KEY, presenting ? "presenter" : "page");
    return sessionStorage.getItem(KEY) === "presenter";
  } catch {
    return false;
  }
}

let lasting = stored() ? "presenter" : undefined;

/** Takes note of the layout that a link names. An embed's lasts only in a frame, since it has no way out. */
export function rememberLayout(named: string | undefined): void {
  if (named === undefined) return;
  lasting = named === "presenter" || (named === "embed" && FRAMED) ? named : undefined;
  stored(named === "presenter");
}

export const withLastingLayout = (settings: Settings): Settings =>
  lasting ? { ...settings, "view.layout": lasting } : settings;
