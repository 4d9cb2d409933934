import { REFERENCES } from "../../entries/references.ts";
import { acceptanceOf } from "./measure.ts";
import type { Reproduction } from "./reproduction.ts";

const RUNS = [
  { series: "pcn", setting: "β = 1/5", beta: 0.2, paper: 0.003, holds: (rate: number) => rate < 0.01 },
  { series: "apcn", setting: "β = 1/5", beta: 0.2, paper: 0.2, holds: (rate: number) => rate > 0.15 },
  { series: "pcn", setting: "β = 1/300", beta: 0.00333, paper: 0.2, holds: (rate: number) => rate > 0.15 },
];

export const robin: Reproduction = {
  name: "robin",
  title: "Adaptive pCN on the Robin coefficient",
  reference: REFERENCES.hu2017,
  quantity: "acceptance rate",
  axis: "log",
  method:
    "The stated prior, with ρ(t) = t as the truth. The rates depend heavily on the truth, which the paper does not give, so only the contrast " +
    "is compared: under 1% where the paper has 0.3%, and over 15% where it has 20%.",
  experiments: RUNS.map(({ beta, holds, ...row }) => async () => {
    const rate = await acceptanceOf(
      `target=robin-coefficient&sampler=${row.series}&sampler.beta=${beta}&walkers=4&warmup=1500&steps=1000`,
    );
    return { ...row, ...rate, reproduced: holds(rate.ours) };
  }),
};
