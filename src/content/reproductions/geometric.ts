import { median, min } from "d3-array";
import { REFERENCES } from "../../entries/references.ts";
import { acceptanceOf, once, ratioOf, summaryOf, withinFactor, type Estimate } from "./measure.ts";
import type { Reproduction } from "./reproduction.ts";

const GROUNDWATER = "target=groundwater&target.truth=paper&walkers=1";
const CHAINS = 4;
/** `paper` is the least ESS in Table 1. */
const RUNS = {
  pcn: { step: "beta=0.04", warmup: 10_000, steps: 40_000, paper: 5.72 },
  "inf-mala": { step: "step=0.008", warmup: 2000, steps: 10_000, paper: 27.2 },
  "inf-hmc": { step: "step=0.08", warmup: 500, steps: 4000, paper: 302 },
  "split-inf-mmala": { step: "step=0.2", warmup: 200, steps: 2000, paper: 654 },
  "split-inf-mhmc": { step: "step=0.25", warmup: 100, steps: 1000, paper: 3641 },
};
type Method = keyof typeof RUNS;

/** Measures the effective sizes in 10⁴ draws, over the coordinates. `share` shortens the run. */
export async function groundwaterSizes(
  method: Method,
  share = 1,
): Promise<Record<"least" | "median", Estimate>> {
  const { step, warmup } = RUNS[method];
  const steps = share * RUNS[method].steps;
  const { parameters } = await summaryOf(
    `${GROUNDWATER}&sampler=${method}&sampler.${step}&ensembles=${CHAINS}&warmup=${warmup}&steps=${steps}`,
  );
  // An ESS of n is known to about 3/√n of itself.
  const scaled = (size: number) => ({
    ours: (1e4 * size) / (CHAINS * steps),
    error: (3e4 * Math.sqrt(size)) / (CHAINS * steps),
  });
  return {
    least: scaled(min(parameters, ({ ess }) => ess)!),
    median: scaled(median(parameters, ({ ess }) => ess)!),
  };
}

const methods = Object.keys(RUNS) as Method[];
const sizes = Object.fromEntries(methods.map((method) => [method, once(() => groundwaterSizes(method))]));

export const geometric: Reproduction = {
  name: "geometric",
  title: "Geometric MCMC on groundwater flow",
  reference: REFERENCES.beskos2017,
  quantity: "effective sample size in 10,000 draws, or a ratio of two",
  axis: "log",
  method:
    "The paper's truth, with steps that accept 60 to 75%, in four chains. The paper gives neither its steps nor its sensors' circle. A size counts " +
    "as reproduced within a factor of 2, and the ranking if split mHMC has at least 20 times pCN's median size.",
  experiments: [
    ...methods.map((method) => async () => {
      const { least } = await sizes[method]();
      const { paper } = RUNS[method];
      return {
        series: method,
        setting: "least ESS",
        paper,
        ...least,
        reproduced: withinFactor(least, paper, 2),
      };
    }),
    async () => {
      const gain = ratioOf((await sizes["split-inf-mhmc"]()).median, (await sizes.pcn()).median);
      return {
        series: "split-inf-mhmc",
        setting: "median ESS over pCN's",
        paper: null,
        ...gain,
        reproduced: gain.ours >= 20,
      };
    },
  ],
};

export const acceptanceOnMesh = (mesh: number, steps = 400) =>
  acceptanceOf(
    `${GROUNDWATER}&target.mesh=${mesh}&sampler=split-inf-mhmc&sampler.step=0.25&ensembles=8&warmup=60&steps=${steps}`,
  );

export const acceptanceWithModes = (sampler: "pcn" | "random-walk", modes: number) =>
  acceptanceOf(
    `target=groundwater&target.mesh=12&target.noise=0.05&target.modes=${modes}&init=prior&walkers=4&warmup=300&steps=500` +
      `&sampler=${sampler}&sampler.${sampler === "pcn" ? "beta" : "step"}=0.15`,
  );

/** Compares each refinement with the coarsest. */
function refining(
  series: string,
  sizeName: (size: number) => string,
  levels: number[],
  measure: (size: number) => Promise<Estimate>,
  holds: (change: number) => boolean,
) {
  const coarsest = once(() => measure(levels[0]));
  return levels.map((size, k) => async () => {
    const own = await (k === 0 ? coarsest() : measure(size));
    const reproduced = k === 0 ? null : holds(own.ours - (await coarsest()).ours);
    return { series, setting: sizeName(size), paper: null, ...own, reproduced };
  });
}

const steady = (change: number) => Math.abs(change) < 0.05;
const modesName = (modes: number) => `${modes * modes} modes`;

export const refinement: Reproduction = {
  name: "refinement",
  title: "Acceptance as the mesh and the prior are refined",
  reference: REFERENCES.beskos2017,
  quantity: "acceptance rate at a fixed step",
  axis: "linear",
  method:
    "Groundwater flow. A function-space sampler counts as steady if its acceptance stays within 0.05 of that on the coarsest model; the paper's " +
    "mHMC goes from 0.62 to 0.61. The random walk's must fall. Modes are added on a mesh of 12 cells, with noise of 0.05.",
  experiments: [
    ...refining("split-inf-mhmc", (mesh) => `${mesh} cells a side`, [20, 40], acceptanceOnMesh, steady),
    ...refining("pcn", modesName, [8, 16, 32], (modes) => acceptanceWithModes("pcn", modes), steady),
    ...refining(
      "random-walk",
      modesName,
      [8, 16, 32],
      (modes) => acceptanceWithModes("random-walk", modes),
      (change) => change < -0.05,
    ),
  ],
};
