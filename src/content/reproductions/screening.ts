import { sum } from "d3-array";
import { REFERENCES } from "../../entries/references.ts";
import { nodeCount, smolyak } from "../../numerics/sparse-grid.ts";
import { buildTarget } from "../../config/preset.ts";
import { presetOf } from "../../config/all-entries.ts";
import type { Summary } from "../../runtime/summary.ts";
import { meanOf, once, ratioOf, summaryOf, type Estimate } from "./measure.ts";
import type { Reproduction } from "./reproduction.ts";

/** Moves for each fine solve after warm-up. They come in clumps, so the error is twice a binomial's. */
function yieldOf({ screening, acceptance }: Summary, proposals: number): Estimate {
  const moves = acceptance! * proposals;
  const solves = screening?.stages.at(-1)!.solves ?? proposals;
  return { ours: moves / solves, error: (2 * Math.sqrt(moves)) / solves };
}

/** Measures the gain from screening by MsFVEM, with proposals from the prior. */
export async function gainOnTheTail(steps = 300): Promise<Estimate> {
  const run = async (sampler: string) =>
    yieldOf(
      await summaryOf(`target=oil-cut&sampler=${sampler}&walkers=32&ensembles=2&warmup=200&steps=${steps}`),
      64 * steps,
    );
  return ratioOf(
    await run("two-stage&sampler.proposal=independence&sampler.correction=none"),
    await run("pcn&sampler.beta=1"),
  );
}

export const twoStage: Reproduction = {
  name: "two-stage",
  title: "Screening a water flood by a coarse model",
  reference: REFERENCES.efendiev2006,
  quantity: "acceptances per fine solve, over those of one stage",
  axis: "log",
  method:
    "One phase, on 25² nodes with 7² coarse ones, and proposals from the prior. The paper's truth is unknown, and ours breaks through earlier " +
    "than 98% of prior draws: with a typical one there is no gain. The paper reports a gain of over 10.",
  experiments: [
    async () => {
      const gain = await gainOnTheTail();
      return { series: "two-stage", setting: "MsFVEM", paper: 10, ...gain, reproduced: gain.ours > 10 };
    },
  ],
};

export const sparseGrids: Reproduction = {
  name: "smolyak",
  title: "The size of a sparse grid",
  reference: REFERENCES.dostert2009,
  quantity: "coarse solves to build the interpolant",
  axis: "log",
  method: "The different points at which the interpolant asks for a value are counted.",
  experiments: [
    [7, 1, 15],
    [7, 2, 113],
    [7, 3, 589],
    [85, 2, 14_621],
  ].map(([dim, order, paper]) => async () => {
    const { nodes } = smolyak(dim, order, () => Float64Array.of(0));
    return {
      series: "smolyak-langevin",
      setting: `${dim} dimensions, order ${order}`,
      paper,
      ours: nodes,
      error: 0,
      reproduced: nodes === paper && nodes === nodeCount(dim, order),
    };
  }),
};

const LANGEVIN = {
  fine: "coarse-gradient-mala&sampler.drift=fine",
  "coarse-gradient-mala": "coarse-gradient-mala",
  "two-stage-langevin": "two-stage-langevin",
};

/** Gives fine solves for each accepted move after warm-up, with the posterior that was found. */
export async function langevinCost(
  name: keyof typeof LANGEVIN,
  steps = 150,
): Promise<Estimate & { summary: Summary }> {
  const chains = 16;
  const warmup = 50;
  const summary = await summaryOf(
    `target=oil-cut&target.wells=9&target.noise=0.274&sampler=${LANGEVIN[name]}&sampler.step=0.05&walkers=4&ensembles=4&warmup=${warmup}&steps=${steps}`,
  );
  const { acceptance, evaluations, screening } = summary;
  const perProposal = screening
    ? screening.stages[1].solves / screening.proposals
    : (evaluations.density - chains) / (chains * (warmup + steps));
  const ours = perProposal / acceptance!;
  return { ours, error: 2 * ours * Math.sqrt((1 - acceptance!) / (acceptance! * chains * steps)), summary };
}

const plainCost = once(() => langevinCost("fine"));

export const coarseGradient: Reproduction = {
  name: "coarse-gradient",
  title: "Langevin proposals from a coarse gradient",
  reference: REFERENCES.dostert2006,
  quantity: "plain MALA's cost of a move, over this sampler's",
  axis: "linear",
  method:
    "One phase, 11 unknowns, σ² = 0.003 and δ = 0.05. The paper finds a saving of about ten, with a coarse solve 36 times cheaper than a fine one; " +
    "ours is about 9 times cheaper, so the saving in time is smaller. That in fine solves counts as reproduced from 9 on, and 12 is all there is to save on the gradient.",
  experiments: (["coarse-gradient-mala", "two-stage-langevin"] as const).flatMap((series) => {
    const own = once(() => langevinCost(series));
    return [
      async () => {
        const saving = ratioOf(await plainCost(), await own());
        return { series, setting: "in fine solves", paper: 10, ...saving, reproduced: saving.ours > 9 };
      },
      async () => {
        const [plain, ours] = [await plainCost(), await own()].map(({ summary, ours: cost, error }) => {
          const seconds = summary.seconds / summary.acceptance!;
          return { ours: seconds, error: (seconds * error) / cost };
        });
        return { series, setting: "in seconds", paper: null, ...ratioOf(plain, ours), reproduced: null };
      },
    ];
  }),
};

const LEVELS = "target=darcy-gmsfem&target.coarse=gmsfem-1,gmsfem-2,gmsfem-4";

/** Gives plain Monte Carlo's RMS error over MLMC's, when each level is taken to cost four times the last. */
export async function mlmcGain(repeats = 400): Promise<Estimate> {
  const { terms, readings } = (
    await summaryOf(`${LEVELS}&sampler=mlmc&sampler.finest=last-coarse&ensembles=${repeats}&warmup=0&steps=1`)
  ).multilevel!;
  const [noise] = buildTarget(presetOf(LEVELS)).structure.hierarchy!.data.noise;
  const { samples, varianceAlone } = terms.at(-1)!;
  const squaredError = (repeats * sum(readings, ({ error }) => error! ** 2)) / readings.length;
  const ours = Math.sqrt((varianceAlone * noise ** 2) / (terms.length * samples) / squaredError);
  return { ours, error: ours / Math.sqrt(2 * repeats) };
}

/** Gives the variance of each level's difference from independent chains, over that from coupled ones. */
export async function couplingGains(seed = 1): Promise<number[]> {
  const run = async (pairs: string) =>
    (
      await summaryOf(
        `target=darcy-gmsfem&sampler=mlmcmc&sampler.pairs=${pairs}&sampler.ratio=1&ensembles=1&steps=200&seed=${seed}`,
      )
    ).multilevel!.terms;
  const independent = await run("independent");
  const coupled = await run("coupled");
  return coupled.slice(1).map(({ variance }, l) => independent[l + 1].variance / variance);
}

const gains = once(() => Promise.all([1, 2, 3, 4].map(couplingGains)));

export const multilevel: Reproduction = {
  name: "multilevel",
  title: "Multilevel Monte Carlo, and coupled chains",
  reference: REFERENCES.efendiev2015,
  quantity: "the plain estimator's error or variance, over the multilevel one's",
  axis: "log",
  method:
    "MLMC takes 128, 32 and 8 samples with 1, 2 and 4 functions at a node, against 24 on the last level, which cost the same if cost goes as the " +
    "square of that number. Its RMS error over 400 repeats must be 1.8 to 2.5 times less; the paper's figure is from one run. The paper's chains are " +
    "independent, which gains nothing, so ours are coupled: that must cut a difference's variance by 3.",
  experiments: [
    async () => {
      const gain = await mlmcGain();
      return {
        series: "mlmc",
        setting: "RMS error",
        paper: 1.86,
        ...gain,
        reproduced: gain.ours > 1.8 && gain.ours < 2.5,
      };
    },
    ...["second level", "fine model"].map((level, l) => async () => {
      const gain = meanOf((await gains()).map((own) => own[l]));
      return {
        series: "mlmcmc",
        setting: `variance of the ${level}'s term`,
        paper: null,
        ...gain,
        reproduced: gain.ours > 3,
      };
    }),
  ],
};
