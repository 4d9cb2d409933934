import { createContext, useContext } from "react";
import { CONTROLS, type PANELS } from "../../api/links.ts";
import { useLink } from "./link.ts";

export type Part = (typeof PANELS | typeof CONTROLS)[number];

export const InDrawer = createContext(false);

export const usePresenting = () => useLink().view.layout === "presenter";

/**
 * Says whether a panel or control is shown here. An embed has only those that its link lists, and the presenter keeps
 * every control but the transport in its drawer.
 */
export function useShows(): (part: Part) => boolean {
  const { layout, panels, controls } = useLink().view;
  const inDrawer = useContext(InDrawer);
  if (layout === "embed") return (part) => `${panels},${controls}`.split(",").includes(part);
  return (part) =>
    layout === "page" || !CONTROLS.some((control) => control === part) || inDrawer === (part !== "transport");
}
