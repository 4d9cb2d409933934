/** Every filter shares the path from one observation to the next, the truth that takes it, and the score. */
import { mean } from "../../numerics/arrays.ts";
import {
  local,
  loop,
  matrix,
  Random,
  real,
  table,
  variable,
  vector,
  when,
  type Bool,
  type Int,
  type Real,
  type Store,
  type Vector,
} from "../../kernel/index.ts";
import { meanOf } from "../../kernel/lib/linalg.ts";
import type { Dynamics } from "../../targets/dynamics.ts";
import type { PassArguments } from "../core/walker.ts";
import type { Pass, SamplerStep } from "../core/sampler.ts";
import type { SamplerContext } from "../core/context.ts";
import type { SamplerReport } from "../core/report.ts";
import { declareStats, type Filtered, type MoveCounts, type StatsRow } from "../core/stats.ts";
import type { Traits } from "../core/traits.ts";

const STREAMS = { start: 1, truth: 0x200 };

export const filterTraits = (exact: boolean, maxWalkers: number): Traits => ({
  guarantees: { exact, affineInvariant: false },
  requirements: { needs: ["dynamics"], minWalkers: 2, maxWalkers },
  schedule: { interacting: true, resamples: true, groups: 1 },
});

export const isFirst = ({ iteration }: PassArguments): Bool => iteration[0].eq(0).and(iteration[1].eq(0));

/** A filter without end keeps this many of its latest observations. */
const MAX_RECORD_LENGTH = 2000;

function reportObservation(
  rows: StatsRow<"ess" | "stages" | "error" | "logEvidence" | "truth">[],
  { filter, logEvidences }: SamplerReport,
  { iteration, particles }: Filtered,
  gap: number,
): SamplerReport {
  const [ess, stages, error] = (["ess", "stages", "error"] as const).map((name) =>
    mean(rows.map((row) => row[name][0])),
  );
  const weighed = stages > 0;
  const time = Number(((iteration + 1) * gap).toPrecision(12));
  const latest = { time, ess: weighed ? ess : null, stages: weighed ? stages : null, error };
  return {
    filter: {
      record: [...(filter?.record ?? []).slice(1 - MAX_RECORD_LENGTH), latest],
      particles,
      truth: rows[0].truth,
    },
    logEvidences: weighed
      ? rows.map((row, e) => row.logEvidence[0] + (logEvidences?.[e] ?? 0))
      : logEvidences,
  };
}

export class Signal {
  readonly dynamics: Dynamics;
  /** These count one path's standard normals, and one observation's readings. */
  readonly noiseLength: number;
  readonly count: number;
  /** `logEvidence` is the latest observation's share, and `observed` is FᵀY. */
  readonly stats;
  /** This holds Y. */
  readonly observations;
  private readonly readers;

  constructor(private readonly context: SamplerContext) {
    const { dim, shape, target } = context;
    this.dynamics = target.structure.dynamics!;
    this.noiseLength = this.dynamics.substeps * dim;
    this.readers = matrix(table(this.dynamics.readers), dim);
    this.count = this.readers.rows;
    const lengths = { power: 1, stages: 1, ess: 1, logEvidence: 1, error: 1, truth: dim, observed: dim };
    this.stats = declareStats(context, lengths, (rows, previous, filtered) =>
      reportObservation(rows, previous, filtered!, this.dynamics.gap),
    );
    this.observations = context.buffers.work.records(shape.ensembles, { values: this.count });
  }

  /** Carries x across a gap by exponential-Euler steps. Returns the log of Girsanov's weight for the shifts `guide`. */
  advance(x: Store, noise: Vector, guide?: (step: Int) => Vector): Real {
    const { gap, substeps, decay, diffusion, advection } = this.dynamics;
    const dt = gap / substeps;
    const fall = table(decay.map((a) => -Math.expm1(-a * dt)));
    const spread = table(decay.map((a, i) => diffusion[i] * Math.sqrt(-Math.expm1(-2 * a * dt) / (2 * a))));
    const logWeight = variable(real(0));
    loop(substeps, (step) => {
      let kick = noise.slice(step.mul(x.length), x.length);
      if (guide) {
        const shift = guide(step).stored();
        logWeight.update((total) => total.sub(shift.dot(kick.add(shift.scale(0.5)))));
        kick = kick.add(shift);
      }
      let change = kick.times(spread).sub(x.times(fall));
      if (advection) {
        const term = local(x.length);
        advection(x, term);
        change = change.add(term.times(table(decay.map((a) => -Math.expm1(-a * dt) / a))));
      }
      x.accumulate(change);
    });
    return logWeight.get();
  }

  read(x: Vector): Vector {
    return this.readers.times(x);
  }

  logLikelihood(ensemble: Int, x: Vector): Real {
    const { sd, heavy } = this.dynamics.noise;
    const misfit = this.read(x)
      .sub(this.observations(ensemble).values)
      .scale(1 / sd);
    return heavy
      ? misfit
          .map((e) => e.square().mul(0.25).add(1).log())
          .sum()
          .mul(-2.5)
      : misfit.squaredNorm().mul(-0.5);
  }

  /** Gives the log of that likelihood's constant factor. */
  get logConstant(): number {
    const { sd, heavy } = this.dynamics.noise;
    return this.count * Math.log((heavy ? 3 / 8 : 1 / Math.sqrt(2 * Math.PI)) / sd);
  }

  /** The draw is a deviation from the mean. */
  priorDraw(random: Random): Vector {
    return random.normals(this.context.dim).times(table(this.dynamics.start.sd));
  }

  get priorMean(): Vector {
    return table(this.dynamics.start.truth);
  }

  /**
   * Gives the passes of one observation, given those of a filter. Before the first, every walker is drawn from the
   * prior.
   */
  around(passes: Pass[], moves: MoveCounts): SamplerStep {
    const { context } = this;
    const begin = context.kernels.perWalker("draw from the prior", "all", (walker, pass) =>
      walker.x.assign(this.priorMean.add(this.priorDraw(walker.random(pass, STREAMS.start)))),
    );
    const score = context.kernels.perEnsemble("score", (ensemble) => {
      const { truth, error } = this.stats.of(ensemble);
      const estimate = local(context.dim);
      meanOf(context.kernels.everyone(ensemble).points(), estimate);
      error.set(
        0,
        estimate
          .sub(truth)
          .map((gap) => gap.square())
          .dot(table(this.dynamics.errorWeights)),
      );
    });
    const observe = context.kernels.perEnsemble("observe", (ensemble, pass) => this.observe(ensemble, pass));
    return {
      passes: [{ kernel: begin, runs: (t) => t === 0 }, { kernel: observe }, ...passes, { kernel: score }],
      stats: this.stats,
      moves,
    };
  }

  /** Every ensemble follows the same truth. */
  private observe(ensemble: Int, pass: PassArguments): void {
    const { seed, noise } = this.dynamics;
    const own = this.stats.of(ensemble);
    const { values } = this.observations(ensemble);
    const random = new Random({ seed, ensemble: 0, walker: 0, iteration: pass.iteration }, STREAMS.truth);
    when(isFirst(pass), () => own.truth.assign(this.priorMean));
    this.advance(own.truth, random.normals(this.noiseLength));
    const errors = vector(this.count, (k) => {
      const draws = random.at(k);
      const z = draws.normal().mul(noise.sd);
      return noise.heavy ? z.div(draws.uniform().mul(draws.uniform()).log().mul(-0.5).sqrt()) : z;
    });
    values.assign(this.read(own.truth).add(errors));
    own.observed.assign(this.readers.transposed().times(values));
    for (const stat of [own.power, own.stages, own.logEvidence]) stat.set(0, 0);
  }
}
