import {
  singleThread,
  requireThat,
  int,
  local,
  loop,
  real,
  type Int,
  type Real,
  type Store,
  type Vector,
} from "../../kernel/index.ts";

/**
 * This solves uₜ = uₓₓ on the unit square from u = x² + 1, with ∂ₙu + ρ(t) u given at both ends, as in Hu et al.
 * (2017). It uses backward Euler with ghost points, which is exact for the solution x² + 1 + 2t that ρ = t gives.
 */
export class RobinHeat {
  /** These hold the temperature at x = 0 and x = 1, for every time. */
  readonly ends: [Store, Store];
  private readonly steps: number;
  /** This is 2Δt/h, by which boundary data enter. */
  private readonly gain: number;

  /** `history` receives the temperature at every node, with time varying fastest. */
  constructor(
    private readonly cells: number,
    private readonly rho: Vector,
    history?: Store,
  ) {
    const steps = (this.steps = rho.length - 1);
    this.gain = (2 * cells) / steps;
    this.ends = [local(steps + 1), local(steps + 1)];
    singleThread(() => {
      const u = local(cells + 1);
      const record = (n: Int) => {
        this.ends.forEach((end, right) => end.set(n, u.at(right * cells)));
        if (history) loop(cells + 1, (i) => history.set(i.mul(steps + 1).add(n), u.at(i)));
      };
      u.assign(u.map((_, i) => i.toReal().div(cells).square().add(1)));
      record(int(0));
      loop([1, steps + 1], (n) => {
        const t = n.toReal().div(steps);
        this.step(
          u,
          n,
          t.mul(t.mul(2).add(1)).mul(this.gain),
          t
            .mul(t.add(1))
            .add(1)
            .mul(2 * this.gain),
        );
        record(n);
      });
    });
  }

  /** Gives the derivative of Σ sourceₙ u(0, tₙ) with respect to each ρ(tₙ). */
  sensitivity(source: Vector): Store {
    const { cells, steps } = this;
    const result = local(steps + 1);
    singleThread(() => {
      // Halving the end rows makes a step symmetric, so the adjoint, with its ends doubled, takes the same steps.
      const q = local(cells + 1);
      q.fill(0);
      result.set(0, 0);
      loop(steps, (back) => {
        const n = int(steps).sub(back);
        this.step(q, n, source.at(n).mul(2), real(0));
        const [left, right] = this.ends.map((end, side) => end.at(n).mul(q.at(side * cells)));
        result.set(n, left.add(right).mul(-this.gain / 2));
      });
    });
    return result;
  }

  /** Thomas's algorithm solves for the change in u, which float32 resolves far better than it does u. */
  private step(u: Store, n: Int, left: Real, right: Real): void {
    const { cells } = this;
    const mu = cells ** 2 / this.steps;
    const leak = this.rho.at(n).mul(this.gain);
    const ratios = local(cells + 1);
    const change = local(cells + 1);
    const eliminate = (i: Int | number, pivot: Real, upper: number, load: Real) => {
      requireThat(() => pivot.gt(0));
      const inverse = real(1).div(pivot);
      ratios.set(i, inverse.mul(upper));
      change.set(i, inverse.mul(load));
    };
    const atEnd = (end: number, next: number, given: Real) =>
      u
        .at(next)
        .sub(u.at(end))
        .mul(2 * mu)
        .sub(leak.mul(u.at(end)))
        .add(given);

    eliminate(0, leak.add(1 + 2 * mu), 2 * mu, atEnd(0, 1, left));
    loop([1, cells], (i) => {
      const bend = u
        .at(i.add(1))
        .sub(u.at(i))
        .add(u.at(i.sub(1)).sub(u.at(i)));
      eliminate(
        i,
        ratios
          .at(i.sub(1))
          .mul(-mu)
          .add(1 + 2 * mu),
        mu,
        bend.add(change.at(i.sub(1))).mul(mu),
      );
    });
    eliminate(
      cells,
      leak.add(1 + 2 * mu).sub(ratios.at(cells - 1).mul(2 * mu)),
      0,
      atEnd(cells, cells - 1, right).add(change.at(cells - 1).mul(2 * mu)),
    );
    loop(cells, (back) => {
      const i = int(cells - 1).sub(back);
      change.increment(i, ratios.at(i).mul(change.at(i.add(1))));
    });
    u.accumulate(change);
  }
}
