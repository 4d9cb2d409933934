/** These are the changes to a link that going from one view to another needs. */
import { dropping, LANE_KEYS, offersOf, type Preset, type View } from "../../api/links.ts";
import { edit, type Link } from "../state/link.ts";

/** Gives the patch that adds a lane, with a sampler that makes an instructive comparison. */
export function withSecondLane(preset: Preset) {
  const offers = offersOf(preset);
  const others = offers.includes("dynamics")
    ? ["pf-bootstrap", "enkf", "pf-guided", "pf-tempered"]
    : [
        ...(preset.target.entry.costly && offers.includes("gaussian-prior") ? ["pcn"] : []),
        "random-walk",
        ...(offers.includes("gradient") ? ["hmc", "mala"] : []),
        "side",
        "de",
        "stretch",
      ];
  return {
    [LANE_KEYS[preset.lanes.length]]: others.find((id) => preset.lanes.every(({ entry }) => entry.id !== id)),
  };
}

/** A race needs a second lane, and the views of one sampler would only be slowed by it. */
export function switchTo(mode: View["mode"], { preset, settings }: Link): void {
  const lanes =
    mode === "race" && preset.lanes.length === 1
      ? withSecondLane(preset)
      : mode === "watch" || mode === "step"
        ? dropping(settings, ...LANE_KEYS.slice(1), "race")
        : {};
  const sweep =
    mode === "sweep" && !("dim" in preset.target.entry.params) && !settings["view.sweep"]
      ? { "view.sweep": "step" }
      : {};
  edit({ ...lanes, ...sweep, "view.mode": mode });
}
