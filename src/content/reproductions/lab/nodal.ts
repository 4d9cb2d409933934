/** These reproductions are of MsFEM, and of the methods with several functions for each node. */
import type { Reproduction } from "../reproduction.ts";
import { REFERENCES } from "../../../entries/references.ts";
import {
  below,
  errorOf,
  factOf,
  falling,
  figure,
  SUBSTITUTE,
  summaryOf,
  within,
  type Claim,
} from "./measure.ts";

const periodicError = (solver: string, N: number) => () =>
  factOf(`solver=${solver}&cells=${16 * N}&blocks=${N}&coefficient.period=${0.64 / N}`, "nodalError");

export const resonance: Reproduction = {
  name: "resonance",
  title: "Resonance, and its cure by oversampling",
  reference: REFERENCES.efendiev2009,
  quantity: "Error at the coarse nodes",
  axis: "log",
  method:
    "Table 2.1: the blocks shrink with the period, at ε = 0.64 H. Plain MsFEM gains nothing, and the oversampled one converges. The book gives neither its padding nor its reference; ours are one block, and the fine solution on the same grid.",
  experiments: (
    [
      ["MsFEM", "msfem", [null, 3.54e-4, 3.9e-4], 0.1],
      ["Oversampled", "oversampled", [null, 7.78e-5, 3.83e-5], 0.25],
    ] as const
  ).flatMap(([series, solver, papers, share]) =>
    papers.map((paper, k) =>
      figure(
        series,
        `${8 << k} blocks`,
        paper,
        periodicError(solver, 8 << k),
        paper ? within(share, paper) : undefined,
      ),
    ),
  ),
};

const condition = (space: string, contrast: number) => () =>
  factOf(
    `solver=schwarz-pcg&solver.space=${space}&cells=100&blocks=10&coefficient.contrast=${contrast}`,
    "condition",
  );
const ABOUT_SEVEN: Claim = ["between 6 and 8", (ours) => ours > 6 && ours < 8];

export const schwarz: Reproduction = {
  name: "schwarz",
  title: "A preconditioner that ignores contrast",
  reference: REFERENCES.kang2012,
  quantity: "Condition number",
  axis: "log",
  substitute: true,
  method:
    "Tables 4.1 to 4.6: two-level Schwarz on 100 × 100 cells. The medium is shown only as a picture, so ours is a substitute, with bilinear elements for the linear ones. On it the energy-minimising space does not level off as it does there, because a patch holds several channels.",
  experiments: [
    figure("MsFEM", "contrast 1e4", null, condition("ms", 1e4)),
    figure("MsFEM", "contrast 1e6", 1.1e6, condition("ms", 1e6), [
      "in proportion to the contrast",
      async (ours) => ours > 80 * (await condition("ms", 1e4)()),
    ]),
    figure("Energy-minimising", "contrast 1e6", 310, condition("em", 1e6)),
    ...[3, 4, 5, 6].map((power) =>
      figure(
        "Spectral",
        `contrast 1e${power}`,
        power === 6 ? 7 : null,
        condition("lsm", 10 ** power),
        ABOUT_SEVEN,
      ),
    ),
  ],
};

async function meanOverSeeds(count: number, measure: (seed: number) => Promise<number>): Promise<number> {
  let sum = 0;
  for (let seed = 1; seed <= count; seed++) sum += await measure(seed);
  return sum / count;
}

const levelError = (modes: number) => () =>
  meanOverSeeds(
    4,
    async (seed) =>
      100 *
      (await summaryOf(`solver=gmsfem-parametric&solver.modes=${modes}&coefficient.seed=${seed}`)).errors.l2!,
  );

export const gmsfem: Reproduction = {
  name: "gmsfem",
  title: "GMsFEM's levels for a random medium",
  reference: REFERENCES.efendiev2015,
  quantity: "L² error, %",
  axis: "log",
  substitute: true,
  method:
    "The paper's grid and covariance, and the mean over four fields. It reports its finest level within 0.1% of the fine solution. It gives neither its boundary data nor its training set; our substitutes are u = x and five draws.",
  experiments: [
    figure("GMsFEM", "4 functions", null, levelError(4)),
    figure("GMsFEM", "8 functions", null, levelError(8), [
      "below the last level",
      async (ours) => ours < (await levelError(4)()),
    ]),
    figure("GMsFEM", "16 functions", 0.1, levelError(16), ["within 0.1%", (ours) => ours < 0.1]),
  ],
};

const podError = (keys: string) => () =>
  meanOverSeeds(4, (seed) =>
    errorOf(`solver=gmsfem-pod&solver.modes=20&solver.samples=20&${keys}&coefficient.seed=${seed}`),
  );
const POD = [
  ["5 spectral", 32, podError("solver.spectral=5&solver.rounds=0")],
  ["2 spectral, 3 for the median", 9, podError("solver.enrichment=median")],
  ["2 spectral, 3 for the worst", 5.3, podError("solver.enrichment=worst")],
] as const;

export const pod: Reproduction = {
  name: "pod",
  title: "Residual functions beat spectral ones",
  reference: REFERENCES.wang2021,
  quantity: "Energy error, %",
  axis: "log",
  substitute: true,
  method:
    "Tables 7 and 9: five functions a node, reduced to 20 global ones, on fields that were not trained on. The paper's medium is a layer of SPE10; ours is a substitute with winding channels, and we average over four fields. The ranking is what is judged.",
  experiments: POD.map(([setting, paper, measure], k) =>
    figure(
      "GMsFEM-POD",
      setting,
      paper,
      measure,
      k > 0 ? ["below the last", async (ours) => ours < (await POD[k - 1][2]())] : undefined,
    ),
  ),
};

const wells = (modes: number, rounds = 0, updates = 0) =>
  `solver=gmsfem-offline&solver.snapshots=harmonic&solver.modes=${modes}&solver.rounds=${rounds}&solver.updates=${updates}`;

export const compressible: Reproduction = {
  name: "compressible",
  title: "One online function near wells",
  reference: REFERENCES.fu2022,
  quantity: "H¹ error, %",
  axis: "log",
  substitute: true,
  method:
    "Table 3, with offline + online functions a node. The paper's medium is three-dimensional and shown only as a picture; ours is a plane substitute.",
  experiments: [
    ...falling("Offline", "below the last", 1, [
      ["4 + 0", 36.8, wells(4)],
      ["8 + 0", 30.4, wells(8)],
    ]),
    figure("Online", "3 + 1", 11.6, () => errorOf(wells(3, 1)), below("under half of 8 + 0", 0.5, wells(8))),
    ...falling("Online", "under half of 4 + 1", 0.5, [
      ["4 + 1", 9.52, wells(4, 1)],
      ["4 + 1, three updates", 4.32, wells(4, 1, 3)],
    ]),
  ],
};

const gmsdgLink = (modes: number, contrast: string) =>
  `solver=gmsdg-online&solver.modes=${modes}&coefficient.contrast=${contrast}`;

export const gmsdg: Reproduction = {
  name: "gmsdg",
  title: "Online convergence needs the small modes",
  reference: REFERENCES.chung2017,
  quantity: "Error in the DG norm, %",
  axis: "log",
  substitute: true,
  method: `Tables 2 and 5. With four modes a node, every round gains at least fivefold at either contrast. With one, the error stalls at high contrast. ${SUBSTITUTE}`,
  experiments: (
    [
      [4, "1e4", [7.92, 0.25, 5.09e-3, 5.18e-5]],
      [4, "1e6", [9.63, 0.51, 1.38e-2, 2.1e-4]],
      [1, "1e6", [25.45, 1.45, 1.39, 0.84]],
    ] as const
  ).flatMap(([modes, contrast, papers]) => {
    const after = (round: number) => errorOf(gmsdgLink(modes, contrast), round);
    const claimAt = (round: number): Claim | undefined => {
      if (modes > 1)
        return round > 0
          ? ["five times below the last", async (ours) => ours < (await after(round - 1)) / 5]
          : undefined;
      return round > 1 ? ["it stalls", async (ours) => ours > (await after(round - 1)) / 2] : undefined;
    };
    return papers.map((paper, round) =>
      figure(`${modes} a node, ${contrast}`, `round ${round}`, paper, () => after(round), claimAt(round)),
    );
  }),
};
