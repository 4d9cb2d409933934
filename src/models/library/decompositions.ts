/** This module holds the QR decomposition, eigenvalues, and powers and exponentials of matrices. */
import { loop, real, unchecked, variable, type Int, type Real } from "../../kernel/index.ts";
import { part } from "../indexing.ts";
import { lowering, type Size } from "../lowering.ts";
import { tupleOf } from "../tuples.ts";
import {
  accumulated,
  changingSize,
  container,
  copied,
  copyInto,
  each,
  elementwise,
  realAt,
  stored,
  sumOf,
  type Value,
} from "../value.ts";
import { dot, product, shorterSide, squareSize, transposed, upTo, working, zeros } from "./algebra.ts";
import { of, type Functions } from "./overload.ts";
import { having, symmetric } from "./properties.ts";
import { identity } from "./solvers.ts";
import { orderOf } from "./sorting.ts";

/** Uses Householder's reflections, and then makes R's diagonal positive. Both choices are Stan's, and settle the rest of Q. */
export function qr(a: Value, thin: boolean): { q(): Value; r: Value } {
  const [rows, columns] = a.dims;
  const rank = shorterSide(a);
  // R is built in the upper triangle. Below it lie the reflections' vectors, whose first elements are 1.
  const packed = working(a);
  const weights = zeros("vector", [rank]);
  const after = (k: Int, size: Size, body: (i: Int) => void) => loop([k.add(1), size.n], body, size.max);
  const below = (x: Value, k: Int, j: Int) =>
    accumulated((add) => after(k, rows, (i) => add(realAt(packed, i, k).mul(realAt(x, i, j)))));
  const reflect = (x: Value, k: Int, j: Int) => {
    const share = realAt(x, k, j)
      .add(below(x, k, j))
      .mul(realAt(weights, k));
    x.set!([k, j], realAt(x, k, j).sub(share));
    after(k, rows, (i) => x.set!([i, j], realAt(x, i, j).sub(share.mul(realAt(packed, i, k)))));
  };
  each(rank, (k) => {
    const head = realAt(packed, k, k);
    const tail = below(packed, k, k);
    const needed = tail.gt(0);
    const length = head.square().add(needed.select(tail, 1)).sqrt();
    const image = head.lt(0).select(length, length.neg());
    after(k, rows, (i) => packed.set!([i, k], realAt(packed, i, k).div(head.sub(image))));
    weights.set!([k], needed.select(image.sub(head).div(image), 0));
    packed.set!([k, k], needed.select(image, head));
    after(k, columns, (j) => reflect(packed, k, j));
  });
  const kept = thin ? rank : rows;
  const oriented = (k: Int, x: Real) => {
    const last = k.min(rank.n.sub(1)).max(0);
    return k
      .lt(rank.n)
      .and(realAt(packed, last, last).lt(0))
      .select(x.neg(), x);
  };
  return {
    r: container("matrix", [kept, columns], (i, j) => i.le(j).select(oriented(i, realAt(packed, i, j)), 0)),
    q() {
      const q = working(container("matrix", [rows, kept], (i, j) => i.eq(j).select(1, 0)));
      each(rank, (step) => each(kept, (j) => reflect(q, rank.n.sub(1).sub(step), j)));
      return container("matrix", q.dims, (i, j) => oriented(j, realAt(q, i, j)));
    },
  };
}

const MAX_SWEEPS = 30;

/**
 * Jacobi's rotations find the eigenvectors, untaped. The gradient then comes from first-order perturbation theory, which
 * leaves out the mixing of eigenvectors whose values cannot be told apart.
 */
export function symmetricEigen(given: Value): { values(): Value; vectors(): Value } {
  const matrix = having(symmetric, given, "The matrix of a symmetric eigenproblem");
  const [size] = matrix.dims;
  const a = working(elementwise([matrix], "", (x) => x.stopGradient()));
  const vectors = working(identity(size));
  const negligible = sumOf(a, (x) => x.square())
    .sqrt()
    .mul(1e-13);
  const rotate = (p: Int, q: Int) => {
    const twice = realAt(a, p, q).mul(2);
    const gap = realAt(a, q, q).sub(realAt(a, p, p));
    const root = gap.square().add(twice.square()).sqrt();
    const tangent = twice.div(gap.add(gap.lt(0).select(root.neg(), root)));
    const cosine = real(1).div(tangent.square().add(1).sqrt());
    const turn = (x: Value, first: Int[], second: Int[]) => {
      const [u, v] = [realAt(x, ...first), realAt(x, ...second)];
      x.set!(first, u.sub(tangent.mul(v)).mul(cosine));
      x.set!(second, v.add(tangent.mul(u)).mul(cosine));
    };
    const length = twice.abs().gt(negligible).select(size.n.toReal(), 0).toInt();
    loop(length, (k) => [a, vectors].forEach((x) => turn(x, [p, k], [q, k])), size.max);
    loop(length, (k) => turn(a, [k, p], [k, q]), size.max);
  };
  const sweep = () => each(size, (q) => each(upTo(q, size), (p) => rotate(p, q)));
  lowering().dense(2 * MAX_SWEEPS * size.max ** 3, () => unchecked(() => loop(MAX_SWEEPS, sweep)));
  const held = copied(container("vector", [size], (k) => a.at([k, k])));
  const order = orderOf(held, false);
  const place = (k: Int) => order.at([k]) as Int;
  const basis = copied(container("matrix", a.dims, (k, i) => vectors.at([place(k), i])));
  const images = () => copied(product(basis, matrix));
  return {
    values() {
      const mapped = images();
      return container("vector", [size], (k) => dot(part(basis, k), part(mapped, k)));
    },
    vectors() {
      const coupling = product(images(), transposed(basis));
      const mixing = container("matrix", a.dims, (j, k) => {
        const gap = realAt(held, place(k)).sub(realAt(held, place(j)));
        const apart = gap.abs().gt(negligible);
        const x = realAt(coupling, j, k);
        return apart.select(x.sub(x.stopGradient()).div(apart.select(gap, 1)), j.eq(k).select(1, 0));
      });
      return copied(product(transposed(basis), mixing));
    },
  };
}

const MAX_SQUARINGS = 40;
const TAYLOR_DEGREE = 14;

/** Scales to a norm of a half, sums Taylor's series and squares. */
function exponential(given: Value): Value {
  const a = stored(given);
  const size = squareSize(a);
  const norm = sumOf(a, (x) => x.stopGradient().square()).max(0.01);
  const wanted = norm
    .log()
    .mul(0.5 * Math.LOG2E)
    .floor()
    .add(2)
    .max(0);
  lowering().require(wanted.le(MAX_SQUARINGS), "This matrix is too large for its exponential.");
  const squarings = wanted.toInt().max(0).min(MAX_SQUARINGS);
  const scale = variable(real(1));
  loop(squarings, () => scale.update((before) => before.mul(0.5)), MAX_SQUARINGS);
  const small = copied(elementwise([a], "", (x) => x.mul(scale.get())));
  const rest = zeros("matrix", a.dims);
  const update = (left: Value, f: (times: Real, own: Real) => Real) =>
    copyInto(rest, copied(elementwise([product(left, rest), left], "", f)));
  loop(TAYLOR_DEGREE, (k) =>
    update(small, (times, own) => times.add(own).div(real(TAYLOR_DEGREE).sub(k.toReal()))),
  );
  each(size, (i) => rest.set!([i, i], realAt(rest, i, i).add(1)));
  loop(squarings, () => update(rest, (times) => times), MAX_SQUARINGS);
  return rest;
}

function matrixPower(given: Value, exponent: Value): Value {
  const a = stored(given);
  const result = working(identity(squareSize(a)));
  each(changingSize(exponent), () => copyInto(result, copied(product(result, a))));
  return result;
}

const factors = (thin: boolean) =>
  of(["matrix"], (a) => {
    const { q, r } = qr(a, thin);
    return tupleOf([q(), r]);
  });

export const DECOMPOSITIONS: Functions = {
  qr: factors(false),
  qr_thin: factors(true),
  eigendecompose_sym: of(["matrix"], (a) => {
    const { vectors, values } = symmetricEigen(a);
    return tupleOf([vectors(), values()]);
  }),
  qr_Q: of(["matrix"], (a) => qr(a, false).q()),
  qr_R: of(["matrix"], (a) => qr(a, false).r),
  qr_thin_Q: of(["matrix"], (a) => qr(a, true).q()),
  qr_thin_R: of(["matrix"], (a) => qr(a, true).r),
  eigenvalues_sym: of(["matrix"], (a) => symmetricEigen(a).values()),
  eigenvectors_sym: of(["matrix"], (a) => symmetricEigen(a).vectors()),
  matrix_power: of(["matrix", "int"], matrixPower),
  matrix_exp: of(["matrix"], exponential),
  matrix_exp_multiply: of(["matrix", "matrix"], (a, b) => product(exponential(a), b)),
  scale_matrix_exp_multiply: of(["real", "matrix", "matrix"], (t, a, b) =>
    product(exponential(elementwise([t, a], "", (factor, x) => factor.mul(x))), b),
  ),
};
