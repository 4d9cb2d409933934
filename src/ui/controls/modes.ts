/** These are the changes to a link that going from one view to another needs. */
import {
  dropping,
  LANE_KEYS,
  loaded,
  offersOf,
  resolve,
  type Patch,
  type Preset,
  type View,
} from "../../api/links.ts";
import { amended, edit, type Link } from "../state/link.ts";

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

/** This holds the keys of the last race's other lanes while a view of one sampler is shown, and who they raced. */
let benched: { keys: Patch; against: string } | undefined;

function bench({ preset, settings, defaults }: Link): Patch {
  const gone = dropping(settings, ...LANE_KEYS.slice(1), "race");
  // Values at their defaults are left to follow them.
  const chosen = Object.keys(gone).filter(
    (key) => LANE_KEYS.includes(key) || settings[key] !== defaults[key],
  );
  const keys = Object.fromEntries(chosen.map((key) => [key, settings[key]]));
  benched = { keys, against: preset.lanes[0].entry.id };
  return gone;
}

/** Gives the benched lanes, unless they cannot run on the present target, or one has since become the first. */
function recalled({ preset }: Link): Patch | undefined {
  if (!benched) return undefined;
  const { keys, against } = benched;
  const { id } = preset.lanes[0].entry;
  const promoted = id !== against && LANE_KEYS.some((key) => keys[key] === id);
  return promoted || resolve(amended(keys), loaded()).problems.length > 0 ? undefined : keys;
}

/** A race needs a second lane, and the views of one sampler would only be slowed by it. */
function lanesFor(mode: View["mode"], link: Link): Patch | undefined {
  const alone = link.preset.lanes.length === 1;
  if (mode === "watch" || mode === "step") return alone ? undefined : bench(link);
  return mode === "race" && alone ? (recalled(link) ?? withSecondLane(link.preset)) : undefined;
}

export const switchTo = (mode: View["mode"], link: Link) =>
  edit({ ...lanesFor(mode, link), "view.mode": mode });
