/** These reproductions are of constraint energy minimisation. */
import type { Reproduction } from "../reproduction.ts";
import { REFERENCES } from "../../../entries/references.ts";
import { asAt, below, errorOf, factOf, falling, figure, SUBSTITUTE, summaryOf, within } from "./measure.ts";

const FIRST_ORDER = "first order: it halves with H";

/** Compares the errors at three contrasts, which must stay within `share` of the first. */
const contrasts = (link: string, share: number, papers: (number | null)[] = []) =>
  ["1e2", "1e4", "1e6"].map((contrast, k) =>
    figure(
      "Contrast",
      contrast,
      papers[k] ?? null,
      () => errorOf(`${link}&coefficient.contrast=${contrast}`),
      k > 0
        ? asAt(`within ${100 * share}% of the first`, share, `${link}&coefficient.contrast=1e2`)
        : undefined,
    ),
  );

export const cemMixed: Reproduction = {
  name: "cem-mixed",
  title: "Mixed CEM: first order at any contrast",
  reference: REFERENCES.wang2020,
  quantity: "Velocity error, %",
  axis: "log",
  substitute: true,
  method: `The paper has no tables, and claims a velocity error of order H that does not depend on the contrast. ${SUBSTITUTE}`,
  experiments: [
    ...falling(
      "Blocks",
      FIRST_ORDER,
      0.5,
      [4, 8, 16].map((N) => [`${N} a side`, null, `solver=cem-mixed&blocks=${N}`]),
    ),
    ...contrasts("solver=cem-mixed", 0.2),
  ],
};

const sweeps = (step: number) =>
  `solver=cem-mixed-iter&coefficient=ripples&problem.drive=halves&cells=256&solver.modes=2&solver.layers=4&solver.step=${step}`;
const gain = (step: number, sweep: number) => async () =>
  (await errorOf(sweeps(step), sweep)) / (await errorOf(sweeps(step), sweep - 1));

export const cemIterative: Reproduction = {
  name: "cem-iterative",
  title: "Each sweep reaches one layer further",
  reference: REFERENCES.cheung2020Iterative,
  quantity: "Velocity error over that of the sweep before",
  axis: "linear",
  method:
    "Tables 1 and 3, on the paper's medium and grid. The rates agree. The errors themselves do not: the example as printed starts at 12.8% and not at 16.7%. The paper's best step is 1 to within 1%.",
  experiments: (
    [
      ["τ = 1/3", 1 / 3, [0.657, 0.671, 0.689, 0.707], 0.05],
      ["τ = 1", 1, [0.233, 0.362, 0.41, 0.446], 0.25],
    ] as const
  ).flatMap(([series, step, papers, share]) =>
    papers.map((paper, k) =>
      figure(series, `sweep ${k + 1}`, paper, gain(step, k + 1), within(share, paper)),
    ),
  ),
};

const GLOBAL = "solver.layers=15";
const parabolic = (source: string, N: number) =>
  `solver=cem-cg&problem.source=${source}&problem.step=0.01&problem.duration=1&blocks=${N}&${GLOBAL}`;

export const cemParabolic: Reproduction = {
  name: "cem-parabolic",
  title: "CEM in time, and its error estimator",
  reference: REFERENCES.li2019,
  quantity: "Energy error in %, or estimate over error",
  axis: "log",
  substitute: true,
  method: `Tables 6.1 and 6.4, whose grids have 10, 20 and 40 blocks a side. Our patches cover the square. ${SUBSTITUTE}`,
  experiments: [
    ...falling(
      "Error",
      FIRST_ORDER,
      0.5,
      [0.979, 0.376, 0.151].map((paper, k) => [`${4 << k} blocks`, paper, parabolic("growing", 4 << k)]),
    ),
    ...[3.71, 3.15, 3.13].map((paper, k) =>
      figure(
        "Estimator",
        `${4 << k} blocks`,
        paper,
        () => factOf(parabolic("polynomial", 4 << k), "effectivity"),
        ["between 2.5 and 4", (ours) => ours > 2.5 && ours < 4],
      ),
    ),
  ],
};

const layered = (constraints: string, layers: number) =>
  `solver=cem-dg&solver.constraints=${constraints}&solver.layers=${layers}`;

export const cemDg: Reproduction = {
  name: "cem-dg",
  title: "CEM-DG against H, layers and contrast",
  reference: REFERENCES.cheung2020Dg,
  quantity: "Energy error, %",
  axis: "log",
  substitute: true,
  method: `Tables 1 to 3, whose grids have 10 to 40 blocks a side. Except where the layers vary, our patches cover the square. ${SUBSTITUTE}`,
  experiments: [
    ...falling(
      "Blocks",
      FIRST_ORDER,
      0.5,
      [7.46, 1.54, 0.727].map((paper, k) => [
        `${4 << k} a side`,
        paper,
        `solver=cem-dg&blocks=${4 << k}&${GLOBAL}`,
      ]),
    ),
    ...falling(
      "Hard",
      "it halves with a layer",
      0.5,
      [84.75, 19.09, 2.669].map((paper, k) => [`${3 + k} layers`, paper, layered("hard", 3 + k)]),
    ),
    ...[3, 4].map((m) =>
      figure(
        "Relaxed",
        `${m} layers`,
        null,
        () => errorOf(layered("relaxed", m)),
        below("below the hard one", 1, layered("hard", m)),
      ),
    ),
    ...contrasts(`solver=cem-dg&${GLOBAL}`, 0.15, [null, 6.376, 6.402]),
  ],
};

export const cemOnline: Reproduction = {
  name: "cem-online",
  title: "The rate of online CEM is the share left untreated",
  reference: REFERENCES.pun2021,
  quantity: "Worst ratio of squared errors in a round",
  axis: "linear",
  substitute: true,
  method: `Tables 6.1 to 6.3. A round leaves the share θ of the squared residual untreated. ${SUBSTITUTE}`,
  experiments: [
    [0, 0.0568],
    [0.3, 0.3079],
    [0.6, 0.7008],
  ].map(([theta, paper]) =>
    figure(
      "Online CEM-DG",
      `θ = ${theta}`,
      paper,
      () => factOf(`solver=cem-dg-online&solver.share=${1 - theta}&solver.rounds=${theta ? 5 : 3}`, "rate"),
      ["within 0.15 of θ", (ours) => Math.abs(ours - theta) < 0.15],
    ),
  ),
};

const pulse = (N: number) =>
  `solver=cem-dg-wave-explicit&problem.step=5e-4&blocks=${N}&solver.layers=${N === 8 ? 2 : 3}`;
const waveError = (N: number) => async () => 100 * (await summaryOf(pulse(N))).errors.l2!;

export const waves: Reproduction = {
  name: "waves",
  title: "An explicit wave scheme that conserves energy",
  reference: REFERENCES.cheung2020Wave,
  quantity: "L² error in %, longest step, or drift",
  axis: "log",
  substitute: true,
  method:
    "Table 1, and the paper's claims on energy and stability. Its medium is a part of the Marmousi model; ours is a layered substitute, on a smaller grid and at half the frequency.",
  experiments: [
    figure("L² error", "8 blocks", 64.31, waveError(8)),
    figure("L² error", "16 blocks", 26.42, waveError(16), [
      "second order: a quarter of the last",
      async (ours) => ours < (await waveError(8)()) / 4,
    ]),
    figure("Longest step", "8 blocks", null, () => factOf(pulse(8), "stepLimit")),
    figure("Longest step", "16 blocks", null, () => factOf(pulse(16), "stepLimit"), [
      "in proportion to H, within 10%",
      async (ours) => Math.abs((2 * ours) / (await factOf(pulse(8), "stepLimit")) - 1) < 0.1,
    ]),
    ...[8, 16].map((N) =>
      figure("Drift of energy", `${N} blocks`, null, () => factOf(pulse(N), "energyDrift"), [
        "below 1e-10",
        (ours) => ours < 1e-10,
      ]),
    ),
  ],
};
