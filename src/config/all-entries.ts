/**
 * This loads every entry at once. The page loads chunks on demand instead, so nothing that it needs first may import
 * this.
 */
import { samplers } from "../samplers/index.ts";
import { targets } from "../targets/index.ts";
import type { Settings } from "./link.ts";
import { checkedPreset, type Registry } from "./preset.ts";

export const ALL_ENTRIES: Registry = { targets, samplers };

/** Throws an `InputError` unless the link can be run. */
export const presetOf = (link: string | Settings, registry = ALL_ENTRIES) => checkedPreset(link, registry);
