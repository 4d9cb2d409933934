import { CholeskyDecomposition, Matrix } from "ml-matrix";
import { matrix, table, type Int, type Vector } from "../../kernel/index.ts";
import { tabulate } from "../../numerics/arrays.ts";
import { reportSetUp } from "../../numerics/progress.ts";
import type { Dynamics } from "../../targets/dynamics.ts";

/** This is the shift θ of the noise in a step, which steers x towards the observation, given Fᵀ times that. */
export type Guide = (step: Int, x: Vector, observed: Vector) => Vector;

/** The shift is θ = √Δ (sI + τ Q^½ H Q^½)⁻¹ Q^½ (FᵀY − Hx), where H = FᵀF and τ is the time left. */
export function guideOf({ gap, substeps, diffusion: sigma, readers, noise }: Dynamics): Guide {
  const dim = sigma.length;
  const dt = gap / substeps;
  const f = Matrix.from1DArray(readers.length / dim, dim, readers);
  const h = f.transpose().mmul(f);
  const left = (step: number) => gap - step * dt;

  // An even grid of sensors that resolves every mode sees each by itself.
  const diagonal = h.diag();
  if (Matrix.sub(h, Matrix.diag(diagonal)).norm("frobenius") < 1e-9 * h.norm("frobenius")) {
    const gains = table(
      tabulate(substeps * dim, (flat) => {
        const i = flat % dim;
        return (
          (Math.sqrt(dt) * sigma[i]) /
          (noise.sd ** 2 + left(Math.floor(flat / dim)) * sigma[i] ** 2 * diagonal[i])
        );
      }),
    );
    return (step, x, observed) =>
      observed.sub(x.times(table(diagonal))).times(gains.slice(step.mul(dim), dim));
  }

  const scales = Array.from(sigma);
  const scaled = h.clone().mulRowVector(scales).mulColumnVector(scales);
  scaled.add(scaled.transpose()).div(2);
  const gains = new Float64Array(substeps * dim * dim);
  for (let step = 0; step < substeps; step++) {
    reportSetUp("Working out the guide", step / substeps);
    const system = Matrix.eye(dim)
      .mul(noise.sd ** 2)
      .add(Matrix.mul(scaled, left(step)));
    gains.set(
      new CholeskyDecomposition(system).solve(Matrix.diag(scales).mul(Math.sqrt(dt))).to1DArray(),
      step * dim * dim,
    );
  }
  const stored = table(gains);
  const normal = matrix(table(h.to1DArray()), dim);
  return (step, x, observed) =>
    matrix(stored.slice(step.mul(dim * dim), dim * dim), dim).times(observed.sub(normal.times(x)).stored());
}
