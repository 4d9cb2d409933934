/**
 * This module implements a Galerkin model of steady flow in the upper half of a channel with slippery walls. The stream
 * function is ψ = q y + Σ fₘ(x) sin(κₘy)/κₘ, where fₘ = θₘ + Σ cₘₚ (Pₚ + Pₚ₋₁)(2x − 1). The c come first among the
 * coefficients, and then q and the θₘ, which the inflow fixes.
 */
import { range } from "d3-array";
import { tabulate, total } from "../../numerics/arrays.ts";
import { gaussRule, legendre } from "../../numerics/legendre.ts";
import { reportSetUp } from "../../numerics/progress.ts";

export const HALF_WIDTH = 0.4;
const VISCOSITY = 0.03;

/** This is a velocity (u, v) and its derivatives. The divergence is zero, so vᵧ = −uₓ. */
type Velocity = Record<"u" | "v" | "ux" | "uy" | "vx", number>;

export class ChannelBasis {
  /** These count the unknown coefficients, and all of them. */
  readonly free: number;
  readonly size: number;

  constructor(
    readonly waves: number,
    private readonly degree: number,
  ) {
    this.free = waves * degree;
    this.size = this.free + waves + 1;
  }

  /** Gives the velocity of each basis function. */
  velocities(x: number, y: number): Velocity[] {
    const p = legendre(this.degree, 2 * x - 1);
    const wave = (m: number, [f, slope, bend]: number[]): Velocity => {
      const kappa = (m * Math.PI) / HALF_WIDTH;
      const cos = Math.cos(kappa * y);
      const sin = Math.sin(kappa * y);
      const integral = m === 0 ? y : sin / kappa;
      return {
        u: f * cos,
        v: -slope * integral,
        ux: slope * cos,
        uy: -f * kappa * sin,
        vx: -bend * integral,
      };
    };
    const along = range(this.degree).map((n) =>
      p[n].map((value, order) => 2 ** order * (value + p[n + 1][order])),
    );
    return [
      ...range(this.waves).flatMap((m) => along.map((profile) => wave(m + 1, profile))),
      ...range(this.waves + 1).map((m) => wave(m, [1, 0, 0])),
    ];
  }

  /** Gives a row for each point, which reads the speed along the channel there. */
  readers(points: (readonly number[])[]): number[] {
    return points.flatMap(([x, y]) => this.velocities(x, y).map(({ u }) => u));
  }

  /** The weak form is Σ viscous_ij aⱼ + ½ Σ convective_ijk aⱼaₖ, and `convective` is symmetric in j and k. */
  operators() {
    const { free, size } = this;
    const viscous = new Float64Array(free * size);
    const convective = new Float64Array(free * size * size);
    const columns = gaussRule(Math.ceil(1.5 * this.degree) + 1, 1);
    // Every integrand is even in y and periodic, so the midpoint rule is exact.
    const rows = 2 * this.waves + 1;
    columns.forEach(({ at, weight }, done) => {
      reportSetUp("Integrating the flow's equations", done / columns.length);
      for (let row = 0; row < rows; row++) {
        const basis = this.velocities(at, (HALF_WIDTH * (row + 0.5)) / rows);
        const area = (weight * HALF_WIDTH) / rows;
        const pairs = (f: (a: Velocity, b: Velocity) => number) =>
          tabulate(size * size, (jk) => {
            const a = basis[jk % size];
            const b = basis[Math.floor(jk / size)];
            return area * (f(a, b) + f(b, a));
          });
        const along = pairs((a, b) => a.u * b.ux + a.v * b.uy);
        const across = pairs((a, b) => a.u * b.vx - a.v * b.ux);
        for (let i = 0; i < free; i++) {
          const { u, v, ux, uy, vx } = basis[i];
          basis.forEach(
            (a, j) =>
              (viscous[i * size + j] += area * VISCOSITY * (4 * a.ux * ux + (a.uy + a.vx) * (uy + vx))),
          );
          for (let jk = 0; jk < along.length; jk++)
            convective[i * along.length + jk] += u * along[jk] + v * across[jk];
        }
      }
    });
    return { viscous, convective };
  }

  /** Gives the matrix that takes the amplitudes of the profiles cos(πiy) to q and the θₘ. */
  inflow(modes: number): Float64Array {
    const sinc = (x: number) => (Math.abs(x) < 1e-9 ? 1 : Math.sin(x) / x);
    return tabulate((this.waves + 1) * modes, (flat) => {
      const m = Math.floor(flat / modes);
      const i = flat % modes;
      return (m === 0 ? 0.5 : 1) * total(2, (side) => sinc(Math.PI * (i * HALF_WIDTH + (side ? m : -m))));
    });
  }
}
