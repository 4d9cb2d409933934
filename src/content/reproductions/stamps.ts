import { greatest } from "d3-array";
import { REFERENCES } from "../../entries/references.ts";
import { follow, once, ratioOf, timeOf, withinFactor, type Estimate } from "./measure.ts";
import type { Comparison, Reproduction } from "./reproduction.ts";

/** None depends on how the components are labelled. */
const FUNCTIONS: Record<string, (x: ArrayLike<number>) => number> = {
  "min z": (x) => Math.min(x[6], x[7], 1 - x[6] - x[7]),
  "max λ": (x) => Math.max(x[3], x[4], x[5]),
  "min μ": (x) => Math.min(x[0], x[1], x[2]),
  β: (x) => x[8],
};

const SIX_MODES = "sampler.step=0.015&target.labellings=all&walkers=64&ensembles=1&warmup=200";
/** `paper` is from Table 1. */
const RUNS = {
  hmc: {
    link: "sampler.step=0.018&walkers=1&warmup=3000",
    leapfrog: 50,
    steps: 50_000,
    paper: [21495, 42935, 27452, 7148],
  },
  langevin: {
    link: "sampler.step=0.018&sampler.friction=0.01&walkers=1&warmup=1000",
    leapfrog: 50,
    steps: 25_000,
    paper: [6825, 13279, 8384, 4641],
  },
  "eqn-local": { link: SIX_MODES, leapfrog: 5, steps: 2000, paper: [69, 83, 98, 115] },
  "eqn-anchor": { link: SIX_MODES, leapfrog: 5, steps: 2000, paper: undefined },
};
type Sampler = keyof typeof RUNS;

/** Measures each function's autocorrelation time in integrator steps. `share` shortens the run. */
export async function stampTimes(sampler: Sampler, share = 1): Promise<Estimate[]> {
  const { link, leapfrog, steps } = RUNS[sampler];
  const series = await follow(
    `target=stamps&sampler=${sampler}&sampler.leapfrog=${leapfrog}&${link}&steps=${Math.ceil(share * steps)}`,
    Object.values(FUNCTIONS),
  );
  return series.map((chains) => timeOf(chains, leapfrog));
}

export const slowest = (times: Estimate[]) => greatest(times, ({ ours }) => ours)!;

const samplers = Object.keys(RUNS) as Sampler[];
const timesOf = Object.fromEntries(samplers.map((sampler) => [sampler, once(() => stampTimes(sampler))]));

async function compare(sampler: Sampler, setting: string, k: number): Promise<Comparison> {
  const [time, paper = null] = [(await timesOf[sampler]())[k], RUNS[sampler].paper?.[k]];
  const reproduced = paper === null ? null : withinFactor(time, paper, 2);
  return {
    series: sampler,
    setting,
    paper,
    ...time,
    reproduced,
    remark: reproduced === false && time.ours < paper! ? "ours mixes faster" : undefined,
  };
}

async function gain(): Promise<Comparison> {
  const ratio = ratioOf(slowest(await timesOf.langevin()), slowest(await timesOf["eqn-local"]()));
  return {
    series: "langevin / eqn-local",
    setting: "slowest of each",
    paper: 115,
    ...ratio,
    reproduced: ratio.ours >= 30,
  };
}

export const stamps: Reproduction = {
  name: "stamps",
  title: "Ensemble quasi-Newton on the Hidalgo stamps",
  reference: REFERENCES.matthews2018,
  quantity: "autocorrelation time, in integrator steps",
  axis: "log",
  method:
    "The paper's settings, with 64 walkers in 4 groups over all six modes, and steps that accept about 80%. Reduced in length: " +
    "10,000 integrator steps for each EQN walker, and 5 to 10 million in all for the others. A time counts as reproduced within a factor " +
    "of 2, since the paper gives neither its steps nor its groups; the gain does if it is at least 30.",
  experiments: [
    ...samplers.flatMap((sampler) =>
      Object.keys(FUNCTIONS).map((setting, k) => () => compare(sampler, setting, k)),
    ),
    gain,
  ],
};
