import { range } from "d3-array";
import { param } from "../../entries/params.ts";
import { REFERENCES } from "../../entries/references.ts";
import {
  hostFunction,
  hostRandom,
  local,
  matrix,
  table,
  type HostRandom,
  type Store,
  type Vector,
} from "../../kernel/index.ts";
import { sandwich } from "../../kernel/lib/linalg.ts";
import { tabulate, total } from "../../numerics/arrays.ts";
import type { Point } from "../../pde/device/sensors.ts";
import { UNIT_SQUARE } from "../display.ts";
import { defineTarget, indexedNames, normalStart } from "../target.ts";

const EVENTS = 126;
const TRUE_VARIANCE = 1.91;
/** These are the rates of the exponential priors on σ² and β. The paper gives none. */
const RATES = { variance: 0.5, length: 10 };
/** Keeps the root of the spectrum differentiable where round-off has left nothing of it. */
const NUGGET = 1e-4;

/** The Hartley transform along both axes, which is orthogonal and its own inverse. */
function hartley(values: Vector, cells: number): Store {
  const phase = (flat: number) => (2 * Math.PI * (flat % cells) * Math.floor(flat / cells)) / cells;
  const h = matrix(
    table(tabulate(cells ** 2, (flat) => (Math.cos(phase(flat)) + Math.sin(phase(flat))) / Math.sqrt(cells))),
    cells,
  );
  const result = local(cells ** 2);
  sandwich(h, matrix(values, cells), h, (flat, value) => result.set(flat, value));
  return result;
}

/**
 * Gives the log intensity, from (log σ², log β, z). The square is closed into a torus and distances are chords of it,
 * so the covariance is positive for every β and the transform diagonalises it.
 */
function logIntensity(x: Vector, cells: number) {
  const chord = (i: number) => Math.sin((Math.PI * i) / cells) / Math.PI;
  const distances = table(
    tabulate(cells ** 2, (flat) => Math.hypot(chord(flat % cells), chord(Math.floor(flat / cells)))),
  );
  const variance = x.at(0).exp();
  const z = x.slice(2, cells ** 2);
  const sd = variance.sqrt();
  const reach = distances.scale(x.at(1).neg().exp());
  const correlations = reach.map((r) => r.min(60).neg().exp()).stored();
  const roots = hartley(correlations, cells);
  roots.assign(roots.map((s) => s.mul(cells).max(0).add(NUGGET).sqrt()));
  const wave = hartley(z.times(roots).stored(), cells);
  const level = variance.mul(-0.5).add(Math.log(EVENTS));
  return {
    field: wave.map((w) => w.mul(sd).add(level)),
    /** Writes the derivative of Σ sensitivity · field. */
    pullBack(sensitivity: Store, gradient: Store) {
      const spectral = hartley(sensitivity, cells);
      const byCorrelation = hartley(
        spectral
          .times(z)
          .map((value, k) => value.div(roots.at(k)))
          .stored(),
        cells,
      );
      gradient.set(0, sensitivity.dot(wave).mul(sd).sub(sensitivity.sum().mul(variance)).mul(0.5));
      gradient.set(
        1,
        byCorrelation
          .dot(correlations.times(reach))
          .mul(sd)
          .mul(cells / 2),
      );
      gradient.slice(2, cells ** 2).assign(spectral.times(roots).scale(sd));
    },
  };
}

/** The draw counts the arrivals of a unit Poisson process. */
function poisson(mean: number, random: HostRandom): number {
  let count = 0;
  for (let time = -Math.log(random.uniform()); time < mean; time -= Math.log(random.uniform())) count++;
  return count;
}

export const lgcp = defineTarget({
  id: "lgcp",
  name: "Log-Gaussian Cox process",
  formula: String.raw`Y_c \sim \operatorname{Poisson}\big(e^{X_c}\!/n^2\big),\quad \operatorname{Cov} X = \sigma^2 e^{-\text{dist}/\beta}`,
  about:
    "Where are events likely, given the hundred or so that happened? The log intensity X is a random field whose variance and correlation length are unknown too. Unlike the paper's, our square wraps round at its edges.",
  references: [REFERENCES.matthews2018],
  params: {
    cells: param.integer("Cells a side", { min: 4, max: 44, default: 16 }),
    length: param.real("True length β", { min: 0.01, max: 0.5, default: 0.15, log: true }),
  },
  offers: ["gradient"],
  suggested: { walkers: 4, warmup: 200, steps: 600, params: { "eqn-blend": { mu: 7, leapfrog: 10 } } },
  examples: { "The paper's 1,026 dimensions": "target.cells=32&target.length=0.0303" },
  costly: true,
  pictured: "field",
  names: ({ cells }) => ["log_variance", "log_length", ...indexedNames("z", cells ** 2)],

  build({ cells, length }) {
    const area = cells ** -2;
    const field = hostFunction(cells ** 2 + 2, cells ** 2, (x, out) =>
      out.assign(logIntensity(x, cells).field),
    );
    const random = hostRandom(2018);
    const truth = field([Math.log(TRUE_VARIANCE), Math.log(length), ...tabulate(cells ** 2, random.normal)]);
    const counts = truth.map((log) => poisson(Math.exp(log) * area, random));
    const events = Array.from(counts).flatMap((count, cell) =>
      range(count).map((): Point => [
        ((cell % cells) + random.uniform()) / cells,
        (Math.floor(cell / cells) + random.uniform()) / cells,
      ]),
    );
    const byColumn = (values: Float64Array) =>
      tabulate(cells, (i) => total(cells, (j) => values[j * cells + i]));
    const aboutLevel = (values: Float64Array) => values.map((log) => log - Math.log(EVENTS));
    return {
      logDensity(x, gradient) {
        const { field: logs, pullBack } = logIntensity(x, cells);
        const y = table(counts);
        const z = x.slice(2, cells ** 2);
        const expected = logs.map((log) => log.exp().mul(area)).stored();
        const hyper = [RATES.variance, RATES.length].map((rate, i) => x.at(i).exp().mul(rate));
        if (gradient) {
          pullBack(y.sub(expected).stored(), gradient);
          gradient.slice(2, z.length).accumulate(z.scale(-1));
          hyper.forEach((term, i) => gradient.increment(i, term.neg().add(1)));
        }
        const likelihood = y
          .times(logs.map((log) => log.sub(Math.log(EVENTS))))
          .sub(expected)
          .sum();
        return hyper.reduce(
          (log, term, i) => log.add(x.at(i)).sub(term),
          likelihood.sub(z.squaredNorm().mul(0.5)),
        );
      },
      start: normalStart(
        cells ** 2 + 2,
        (i) => [0, -2.3][i] ?? 0,
        (i) => (i < 2 ? 0.2 : 0.5),
      ),
      execution: { expensive: true },
      display: {
        field: {
          name: "log intensity, relative to its mean",
          box: UNIT_SQUARE,
          columns: cells,
          rows: cells,
          truth: aboutLevel(truth),
          of: (x) => aboutLevel(field(x)),
          marks: { name: "events", points: events },
        },
        curves: [
          {
            name: "Data fit",
            axes: ["distance across", "events in the strip"],
            x: tabulate(cells, (i) => (i + 0.5) / cells),
            predict: (x) => byColumn(field(x).map((log) => Math.exp(log) * area)),
            data: { y: byColumn(counts), bars: true },
          },
        ],
      },
    };
  },
});
