import { REFERENCES } from "../../entries/references.ts";

import { presetOf } from "../../config/all-entries.ts";
import { complete } from "../../runtime/sample.ts";
import { meanOf } from "./measure.ts";
import type { Comparison, Reproduction } from "./reproduction.ts";

const TOLERANCE = 0.02;
const SEEDS = 4;
/** Each seed makes this many proposals, so that the binomial error over all seeds is at most 0.005. */
const PROPOSALS = 2500;

const TARGETS = [
  { setting: "Gaussian, d = 128", id: "gaussian-aniso", dim: 128 },
  { setting: "Ring, d = 50", id: "ring", dim: 50 },
  { setting: "Allen–Cahn, d = 128", id: "allen-cahn", dim: 128 },
];

/** Each row has the sampler, its leapfrog steps, and its acceptance on each target, from Tables 1 to 3. */
const RATES: [string, number | undefined, number[]][] = [
  ["stretch", undefined, [0.45, 0.29, 0.44]],
  ["side", undefined, [0.45, 0.45, 0.44]],
  ["hmc", 10, [0.57, 0.69, 0]],
  ["hmc", 2, [0, 0, 0]],
  ["hamiltonian-walk", 10, [0.98, 0.99, 0.98]],
  ["hamiltonian-walk", 2, [0.61, 0.72, 0.59]],
  ["hamiltonian-side", 10, [1, 1, 1]],
  ["hamiltonian-side", 2, [0.98, 0.98, 0.98]],
];

async function compare(
  sampler: string,
  leapfrog: number | undefined,
  { setting, id, dim }: (typeof TARGETS)[number],
  paper: number,
): Promise<Comparison> {
  const path = leapfrog ? `&sampler.leapfrog=${leapfrog}&sampler.step=${1 / leapfrog}` : "";
  // Only the walk is dear enough to economise on.
  const steps = Math.ceil(((sampler === "hamiltonian-walk" ? 1 : 4) * PROPOSALS) / (2 * dim));
  const rates: number[] = [];
  for (let seed = 1; seed <= SEEDS; seed++) {
    const preset = presetOf(
      `target=${id}&target.dim=${dim}&sampler=${sampler}${path}&walkers=${2 * dim}&ensembles=1&init=exact&warmup=0&steps=${steps}&seed=${seed}`,
    );
    rates.push(
      await complete(
        preset,
        {},
        ({ leader }) => leader.record.sampling.counters.accepted / leader.record.sampling.counters.proposals,
      ),
    );
  }
  const { ours, error } = meanOf(rates);
  const series = leapfrog ? `${sampler}, n = ${leapfrog}` : sampler;
  return {
    series,
    setting,
    paper,
    ours,
    error,
    reproduced: Math.abs(ours - paper) <= TOLERANCE,
  };
}

export const acceptance: Reproduction = {
  name: "acceptance",
  title: "Acceptance rates of eight moves on three targets",
  reference: REFERENCES.chen2025,
  quantity: "acceptance rate",
  axis: "linear",
  method:
    "The paper's dimensions, 2d walkers and steps h = 1/n. Reduced in length: the paper runs a million iterations after burn-in, " +
    `and we run 10 to 100 from exact draws, with ${SEEDS} seeds. A rate counts as reproduced within ${TOLERANCE}.`,
  experiments: RATES.flatMap(([sampler, leapfrog, rates]) =>
    TARGETS.map((target, k) => () => compare(sampler, leapfrog, target, rates[k])),
  ),
};
