import { acceptance } from "./acceptance.ts";
import { bimodal } from "./bimodal.ts";
import { elliptic } from "./elliptic.ts";
import { particles } from "./particles.ts";
import { scaling } from "./scaling.ts";
import { stamps } from "./stamps.ts";

export const reproductions = [acceptance, scaling, stamps, particles, elliptic, bimodal];
