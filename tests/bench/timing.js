import { rateOf } from "../../src/runtime/speed.ts";

export const SECONDS = 1;

/** Walker updates a second. `iterate(count)` must wait for its work to end. */
export const updatesOf = async (walkers, iterate) => walkers * (await rateOf(iterate, SECONDS));
