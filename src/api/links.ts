/** This is how the page and the command reach links, presets, the entries that they name, and input errors. */
export { presetOf } from "../config/all-entries.ts";
export {
  dropping,
  edited,
  normalised,
  seemsCutShort,
  withoutLane,
  withSampler,
  withTarget,
} from "../config/edits.ts";
export { canTemper, offersOf, walkersUnit } from "../config/feasibility.ts";
export {
  CHARTS,
  CONTROLS,
  isLabLink,
  ESS,
  LANE_KEYS,
  LINK_VERSION,
  PANELS,
  QUIET_KEYS,
  RUN_KEYS,
  START_COORDINATE,
  STEPS,
  VIEW_KEYS,
  VIEW_PREFIX,
} from "../config/keys.ts";
export { stepsOf } from "../config/length.ts";
export { formatLink, parseLink, patched, type Settings } from "../config/link.ts";
export {
  checkedPreset,
  groupSizeOf,
  linkOf,
  resolve,
  type Lane,
  type Preset,
  type Resolved,
  type View,
} from "../config/preset.ts";
export { isLoaded, load, loaded } from "../config/registry.ts";
export { sweepsOf } from "../config/sweeps.ts";
export type { Entry } from "../entries/entry.ts";
export {
  InputError,
  isOutOfMemory,
  messageOf,
  nearest,
  problemsOf,
  quote,
  type Patch,
  type Problem,
} from "../entries/input-error.ts";
export {
  describeParam,
  MAX_SITES,
  param,
  parseParam,
  serialiseSites,
  type Param,
  type Params,
} from "../entries/params.ts";
export { TEMPERING } from "../samplers/wrappers/tempering.ts";
