import { channelConductivities, heatSources } from "./cem-problems.ts";
import { compressibleWells } from "./compressible-wells.ts";
import { eventLocation } from "./event-location.ts";
import { oilCut } from "./oil-cut.ts";
import { darcyGmsfem, groundwaterPod } from "./random-medium.ts";
import { richards } from "./richards.ts";
import { soilTexture } from "./soil-texture.ts";
import { wellTest } from "./well-test.ts";

export const families = {
  "With coarse models": [
    oilCut,
    richards,
    soilTexture,
    darcyGmsfem,
    groundwaterPod,
    compressibleWells,
    wellTest,
    heatSources,
    channelConductivities,
    eventLocation,
  ],
};
