import {
  singleThread,
  requireThat,
  forEachCell,
  int,
  local,
  loop,
  loopWhile,
  matrix,
  table,
  variable,
  when,
  type Real,
  type Store,
  type Vector,
} from "../../kernel/index.ts";
import { Lu } from "../../kernel/lib/lu.ts";
import { gaussRule } from "../../numerics/legendre.ts";
import { HALF_WIDTH, type ChannelBasis } from "./channel-basis.ts";

/** This is the damping of flow that turns back in at the outlet. */
const BACKFLOW = 0.3;
const MAX_ITERATIONS = 16;
/** Newton's method squares its error, so one more step after a step this short leaves only round-off. */
const NEAR = 1e-3;

export interface Flow {
  /** The coefficients are in the basis's order. */
  coefficients: Store;
  /** Gives the derivative of weights·coefficients with respect to the inflow. It overwrites `weights`. */
  sensitivity(weights: Store): Vector;
}

/** Steady Navier–Stokes, given the inflow's q and θₘ. Newton always starts from rest, so the result depends on nothing else. */
export function channelSolver(basis: ChannelBasis): (inflow: Vector) => Flow {
  const { free, size } = basis;
  const operators = basis.operators();
  const viscous = table(operators.viscous);
  const convective = matrix(table(operators.convective), size);
  const rule = gaussRule(6 * basis.waves, HALF_WIDTH);
  const weights = table(rule.map(({ weight }) => BACKFLOW * weight));
  const [along, across] = (["u", "v"] as const).map((part) =>
    matrix(table(rule.flatMap(({ at }) => basis.velocities(1, at).map((velocity) => velocity[part]))), size),
  );

  /** Writes the Jacobian with respect to all the coefficients, and gives the residual. */
  function linearise(a: Vector, jacobian: Store): Store {
    jacobian.assign(viscous.add(convective.times(a)));
    loop(rule.length, (n) => {
      const u = along.row(n).dot(a);
      when(u.lt(0), () => {
        const v = across.row(n).dot(a);
        forEachCell(free, size, (i, j, flat) => {
          const ui = along.at(n, i);
          const vi = across.at(n, i);
          const uj = along.at(n, j);
          const vj = across.at(n, j);
          const slope = u
            .mul(ui)
            .mul(uj)
            .mul(2)
            .add(vi.mul(uj.mul(v).add(u.mul(vj))));
          jacobian.increment(flat, slope.mul(weights.at(n)).neg());
        });
      });
    });
    // Whatever is not linear is homogeneous of degree two, so by Euler's theorem the Jacobian holds it twice.
    return matrix(jacobian.add(viscous), size).times(a).scale(0.5).stored();
  }

  return (inflow) => {
    const a = local(size);
    const jacobian = local(free * size);
    const unknown = a.slice(0, free);
    const lu = new Lu<Real>(jacobian, free, size);
    unknown.fill(0);
    a.slice(free, inflow.length).assign(inflow);
    const shortSteps = variable(int(0));
    loopWhile(
      MAX_ITERATIONS,
      () => shortSteps.get().lt(2),
      () => {
        const step = linearise(a, jacobian);
        lu.factorise();
        singleThread(() => lu.solve(step));
        unknown.assign(unknown.sub(step));
        const short = step.squaredNorm().lt(NEAR ** 2);
        shortSteps.update((count) => count.add(1).mul(short.select(1, 0).toInt()));
      },
    );
    requireThat(() => shortSteps.get().eq(2));
    return {
      coefficients: a,
      sensitivity(given) {
        const adjoint = given.slice(0, free);
        singleThread(() => lu.solveTransposed(adjoint));
        return given.sub(matrix(jacobian, size).transposed().times(adjoint)).slice(free, inflow.length);
      },
    };
  };
}
