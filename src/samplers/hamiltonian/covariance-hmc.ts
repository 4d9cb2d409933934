import { param } from "../../entries/params.ts";
import { REFERENCES } from "../../entries/references.ts";
import { forEach, largest, local, matrix, Matrix, sum, when } from "../../kernel/index.ts";
import {
  deviations,
  factorGram,
  meanOf,
  secondMomentOf,
  solveLower,
  solveLowerTransposed,
} from "../../kernel/lib/linalg.ts";

import { ensembleRoot, MAX_FACTORED_DIM } from "../adapt/ensemble-root.ts";
import { Candidate, decide, groupByGroup } from "../core/metropolis.ts";
import { defineSampler } from "../core/sampler.ts";
import { OUTCOME } from "../core/status.ts";
import { differenceMove, extend } from "../core/traits.ts";
import { trajectoryParams, trajectoryStep, WHITENED_PATH } from "./leapfrog.ts";

const STREAM = { momentum: 0, resting: 1, step: 2, decision: 3 };

export const covarianceHmc = defineSampler({
  id: "covariance-hmc",
  name: "Covariance HMC",
  family: "Hamiltonian",
  formula: String.raw`H = \textstyle\sum_i \big(V_i + \tfrac12 p_i^\top C_{\text{other}}\, p_i\big) - \tfrac N4 \log\det (C_0 C_1)`,
  about:
    "Each half takes its inverse mass from the other. The determinant couples the walkers, so a whole half is accepted " +
    "or rejected at once. The paper's force leaves out the resting half's kinetic energy: still exact, but it needs far shorter paths.",
  references: [REFERENCES.chen2025],
  params: { ...trajectoryParams(6), force: param.choice("Force", ["full", "paper"]) },
  traits: (_, dim) =>
    extend(differenceMove(dim, "gradient"), {
      requirements: {
        minWalkers: 2 * dim + 2,
        recommendedWalkers: 8 * dim,
        maxWalkers: 4096,
        maxDim: MAX_FACTORED_DIM,
      },
      schedule: { joint: true },
    }),

  build(params, context) {
    const { dim, shape } = context;
    const size = shape.walkers / 2;
    const n = params.leapfrog;
    const h = trajectoryStep(context, params, params.force === "full" ? WHITENED_PATH : 0.25);
    const mass = ensembleRoot(context, { square: true });
    // This holds the moving half as it travels. Momenta are whitened by the resting half's covariance.
    const proposalBuffers = context.buffers.proposalBuffers({ momentum: dim, energyError: 1, status: 1 });
    // These hold C = LLᵀ of the moving half, now and at the start. The resting momenta are L₀⁻ᵀη, and only S = mean ηηᵀ
    // matters.
    const halves = context.buffers.work.records(shape.ensembles, {
      mean: dim,
      l: dim * dim,
      l0: dim * dim,
      s: dim * dim,
      step: 1,
      collapses: 1,
    });

    const begin = context.kernels.perEnsemble("begin", (ensemble, pass) => {
      const own = halves(ensemble);
      const moving = context.kernels.moving(ensemble, pass);
      const resting = context.kernels.resting(ensemble, pass);
      const eta = local(size * dim);
      forEach(size, (k) => {
        const walker = moving.at(k);
        const state = proposalBuffers(walker);
        state.point.copyFrom(walker);
        state.status.set(0, OUTCOME.accepted);
        state.momentum.assign(walker.random(pass, STREAM.momentum).normals(dim));
        eta.row(k, dim).assign(resting.at(k).random(pass, STREAM.resting).normals(dim));
      });
      secondMomentOf(matrix(eta, dim), matrix(eta, dim), own.s);
      own.step.set(0, h.draw(ensemble, moving.at(0).random(pass, STREAM.step)));
      own.collapses.set(0, 0);
    });

    const refit = context.kernels.perEnsemble("refit", (ensemble, pass) => {
      const own = halves(ensemble);
      const moving = context.kernels.moving(ensemble, pass);
      const points = new Matrix(size, dim, (k, i) => proposalBuffers(moving.at(k)).x.at(i));
      meanOf(points, own.mean);
      own.collapses.increment(0, factorGram(deviations(points, own.mean), own.l).select(0, 1));
      when(pass.stage.eq(0), () => own.l0.assign(own.l));
    });

    // Stage 0 and stage n are the half kicks at the ends, where the energy is also taken.
    const advance = context.kernels.perWalker("advance", "group", (walker, { stage }) => {
      const own = halves(walker.ensemble);
      const state = proposalBuffers(walker);
      const b = mass.of(walker.ensemble);
      const l = matrix(own.l, dim);
      const l0 = matrix(own.l0, dim);
      const step = own.step.at(0);
      when(own.collapses.at(0).eq(0), () => {
        const centred = state.x.sub(own.mean).stored();
        const whitened = solveLower(l0, centred);
        const pressure = matrix(own.s, dim).times(whitened).stored();
        const energy = () =>
          state.momentum.squaredNorm().add(whitened.dot(pressure)).mul(0.5).sub(state.point.logDensity);
        when(stage.eq(0), () => state.energyError.set(0, energy().neg()));

        let force = state.gradient.add(solveLowerTransposed(l, solveLower(l, centred)));
        if (params.force === "full") force = force.sub(solveLowerTransposed(l0, pressure));
        const kick = stage.mod(n).eq(0).select(step.mul(0.5), step);
        state.momentum.accumulate(b.transposed().times(force.stored()).scale(kick));

        when(
          stage.eq(n),
          () => state.energyError.increment(0, energy()),
          () => {
            const candidate = new Candidate(context, walker);
            candidate.moveTo(state.x.add(b.times(state.momentum).scale(step)));
            state.point.copyFrom(candidate);
            state.status.set(0, state.status.at(0).max(candidate.status.get()));
          },
        );
      });
    });

    const commit = context.kernels.perEnsemble("commit", (ensemble, pass) => {
      const own = halves(ensemble);
      const moving = context.kernels.moving(ensemble, pass);
      const worst = largest(size, (k) => proposalBuffers(moving.at(k)).status.at(0));
      const status = worst
        .eq(OUTCOME.accepted)
        .and(own.collapses.at(0).gt(0))
        .select(OUTCOME.collapsed, worst);
      const growth = sum(dim, (i) =>
        status
          .eq(OUTCOME.accepted)
          .select(own.l.at(i.mul(dim + 1)).div(own.l0.at(i.mul(dim + 1))), 1)
          .log(),
      );
      const logRatio = growth
        .mul(size)
        .sub(sum(size, (k) => proposalBuffers(moving.at(k)).energyError.at(0)));
      const uniform = moving.at(0).random(pass, STREAM.decision).uniform();
      const decision = decide(logRatio, status, uniform, pass, { integrates: true });
      forEach(size, (k) => moving.at(k).commit(proposalBuffers(moving.at(k)).point, decision, n));
    });

    const stages = Array.from({ length: n + 1 }, (_, stage) => [
      { kernel: refit, stage },
      { kernel: advance, stage },
    ]).flat();
    const oneHalf = [{ kernel: mass.prepare }, { kernel: begin }, ...stages, { kernel: commit }];
    return { passes: [...groupByGroup(context, oneHalf), ...h.passes] };
  },
});
