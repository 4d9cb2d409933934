import { eagerSamplers } from "./eager.ts";
import { lazySamplers } from "./lazy.ts";
import { own } from "./own/own.ts";

/** The samplers are in the menu's order, and the first is the default. */
export const samplers = [...eagerSamplers, ...lazySamplers, own];
