import type { CONTROLS, PANELS } from "../../api/links.ts";
import { useLink } from "./link.ts";

export type Part = (typeof PANELS | typeof CONTROLS)[number];

/** Says whether a panel or control is shown. An embed has only those that its link lists. */
export function useShows(): (part: Part) => boolean {
  const { layout, panels, controls } = useLink().view;
  const listed = `${panels},${controls}`.split(",");
  return (part) => layout !== "embed" || listed.includes(part);
}
