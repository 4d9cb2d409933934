import { pool } from "../../diagnostics/draws.ts";
import { REFERENCES } from "../../entries/references.ts";
import { presetOf } from "../../config/all-entries.ts";
import { complete } from "../../runtime/sample.ts";
import { timeOf, type Estimate } from "./measure.ts";
import type { Comparison, Reproduction } from "./reproduction.ts";

const PAPER_DIM = 128;
/** This many autocorrelation times are sampled, over all coordinates. */
const LENGTH = 6400;
/**
 * One ensemble takes at most this many steps for each dimension. The means of a longer run are kept in batches, which
 * would blur its time.
 */
const MAX_STEPS_PER_DIM = 200;

/** `paper` is from Table 1, which thins by 10. `rough` only sets the length of the run. */
const MOVES = {
  stretch: { link: "sampler=stretch", paper: 2044, rough: (dim: number) => 16 * dim },
  side: { link: "sampler=side", paper: 1000, rough: (dim: number) => 8 * dim },
  "hamiltonian-walk": {
    link: "sampler=hamiltonian-walk&sampler.leapfrog=2&sampler.step=0.5",
    paper: null,
    rough: () => 7,
  },
};

/**
 * Gives the autocorrelation time of the ensemble's mean, in iterations. By affine invariance every coordinate has the
 * same.
 */
export async function ensembleTime(
  sampler: keyof typeof MOVES,
  dim: number,
  length = LENGTH,
): Promise<Estimate> {
  const { link, rough } = MOVES[sampler];
  const thin = Math.ceil(rough(dim) / 4);
  const ensembles = Math.ceil(length / (MAX_STEPS_PER_DIM * dim));
  const steps = thin * Math.ceil((length * rough(dim)) / (ensembles * dim * thin));
  const preset = presetOf(
    `target=gaussian-aniso&target.dim=${dim}&${link}&walkers=${2 * dim}&ensembles=${ensembles}&init=exact&warmup=0&steps=${steps}&thin=${thin}`,
  );
  const series = await complete(
    preset,
    {},
    ({
      leader: {
        record: { sampling },
        target,
      },
    }) => {
      const standardised = (j: number) =>
        pool(sampling.moments.column(j).series).map((x) => (x - target.exact!.mean(j)) / target.exact!.sd(j));
      // The series are joined end to end, so that no coordinate's own mean is taken off, which would bias a short run's
      // time downwards.
      return pool(target.names.map((_, j) => standardised(j)));
    },
  );
  return timeOf([series], thin);
}

async function compare(sampler: keyof typeof MOVES, dim: number): Promise<Comparison> {
  const { ours, error } = await ensembleTime(sampler, dim);
  const figure = { series: sampler, setting: `d = ${dim}`, ours, error };
  const { paper } = MOVES[sampler];
  if (paper === null) {
    return {
      ...figure,
      paper,
      reproduced: null,
      remark: dim === PAPER_DIM ? "the paper's 1.27, thinned by 10, only bounds it below 13" : undefined,
    };
  }
  const scaled = Math.round((paper * dim) / PAPER_DIM);
  const reproduced = Math.abs(ours - scaled) <= 3 * error + 0.1 * scaled;
  return {
    ...figure,
    paper: scaled,
    reproduced,
    remark: dim === PAPER_DIM ? undefined : "paper's figure scaled by d/128",
  };
}

export const scaling: Reproduction = {
  name: "scaling",
  title: "Autocorrelation time against dimension",
  reference: REFERENCES.chen2025,
  quantity: "autocorrelation time, in iterations",
  axis: "log",
  method:
    "The anisotropic Gaussian with 2d walkers; the Hamiltonian walk takes 2 leapfrog steps. The paper tabulates d = 128 and finds linear growth, " +
    "so its figure is scaled for lower d. Reduced in length: at most 100,000 iterations from exact draws, with the coordinates pooled, " +
    "against its million. A time counts as reproduced within three standard errors plus the paper's own error, about 10%.",
  experiments: [8, 16, 32, PAPER_DIM].flatMap((dim) =>
    (Object.keys(MOVES) as (keyof typeof MOVES)[]).map((sampler) => () => compare(sampler, dim)),
  ),
};
