import { basicSamplers } from "./basic.ts";
import { furtherSamplers } from "./further.ts";

/** In the menu's order. The first is the default. */
export const samplers = [...basicSamplers, ...furtherSamplers];
