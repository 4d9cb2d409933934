import { differentiate } from "../../src/kernel/index.ts";
import { range } from "./statistics.js";

/** This is an entry for a density written in the kernel language. It starts from `draw`. */
export const customTarget = ({ dim, density, draw, offers = ["gradient"], ...model }) => ({
  id: "custom",
  params: {},
  offers,
  suggested: { walkers: 64, warmup: 0, steps: 100 },
  names: () => range(dim, (i) => `x${i + 1}`),
  build: () => ({ logDensity: differentiate(density), start: { centre: () => 0, offset: draw }, ...model }),
});
