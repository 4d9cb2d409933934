/** This module gives solvers the Jacobian of a user's function. */
import { unchecked } from "../kernel/index.ts";
import { container, copied, each, fixed, realAt, zeros, type Value } from "./value.ts";

export type VectorField = (x: Value) => Value;

/** Central differences with this share of a value leave about ten digits. */
const RELATIVE_STEP = 1e-5;
/** A value nearer 0 than this is moved as far as one of this size. */
const LEAST_SCALE = 1e-3;

/**
 * Gives the Jacobian at `x`, as a constant to the gradient. With `central` it is accurate. Otherwise it never moves an
 * element down, so that a state of 0 stays inside the domain of a root.
 */
export function differencedJacobian(f: VectorField, x: Value, central = false): Value {
  const [size] = x.dims;
  const jacobian = zeros({ base: "matrix", dims: [size, size] });
  each(size, (j) => {
    const step = realAt(x, j).stopGradient().abs().max(LEAST_SCALE).mul(RELATIVE_STEP);
    each(fixed(2), (side) => {
      const sign = side.eq(0).select(1, -1);
      const shift = side.eq(0).select(step, central ? step.neg() : 0);
      const moved = container(x.base, [size], (i) =>
        realAt(x, i).stopGradient().add(i.eq(j).select(shift, 0)),
      );
      const image = f(copied(moved));
      const weight = unchecked(() => sign.div(step.mul(central ? 2 : 1)));
      each(size, (i) =>
        jacobian.set!([i, j], realAt(jacobian, i, j).add(weight.mul(realAt(image, i).stopGradient()))),
      );
    });
  });
  return jacobian;
}
