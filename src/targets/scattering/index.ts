import { scatterKite, scatterNotch, scatterStar } from "./obstacles.ts";

export const families = { "Obstacle scattering": [scatterKite, scatterNotch, scatterStar] };
