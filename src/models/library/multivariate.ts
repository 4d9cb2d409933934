/** This module holds continuous distributions of vectors and matrices. */
import { real, type Real } from "../../kernel/index.ts";
import { part } from "../indexing.ts";
import { lowering } from "../lowering.ts";
import {
  each,
  elementwise,
  expecting,
  realAt,
  sameShape,
  sameSize,
  stored,
  sumOf,
  sumOver,
  type Value,
} from "../value.ts";
import { dot, forwardSolve, product, squareSize } from "./algebra.ts";
import { checkDomain, eachVector, simplex, type Distribution } from "./density.ts";
import { POSITIVE } from "./family.ts";
import { logMultiGamma } from "./gamma.ts";
import { choleskyFactor, having, unitDiagonal } from "./properties.ts";
import { checkedCholesky, logDiagonal } from "./solvers.ts";
import { LOG_ROOT_TWO_PI, logBeta, logGamma, logRising, multiplyLog } from "./special.ts";

const continuous = (arity: number, write: Distribution["write"]): Distribution => ({
  arity,
  discrete: false,
  write,
});

/** Gives the Cholesky factor of an argument, which may be that factor already. */
type Factoring = (matrix: Value, what: string) => Value;

const factored: Factoring = (matrix, what) => checkedCholesky(expecting("matrix", matrix, what), what);
const asFactor: Factoring = (matrix, what) => stored(expecting("matrix", matrix, what));
const asCheckedFactor: Factoring = (matrix, what) => having(choleskyFactor, asFactor(matrix, what), what);

const sumOfSquares = (x: Value) => sumOf(x, (z) => z.square());

function positive(x: Value, what: string): Real {
  const value = realAt(expecting("real", x, what));
  checkDomain(value, POSITIVE, what);
  return value;
}

function eachResidual(outcomes: Value, means: Value, body: (residual: Value) => void): void {
  const what = "The outcome and the mean";
  eachVector([outcomes, means], what, (y, mu) => body(elementwise([y, mu], what, (a, b) => a.sub(b))));
}

const logNormaliser = (factor: Value) =>
  sumOver(squareSize(factor), (i) => realAt(factor, i, i).log().add(LOG_ROOT_TWO_PI));

const multiNormal = (factorOf: Factoring) =>
  continuous(3, ([outcomes, means, scale], sink) => {
    const factor = factorOf(scale, "The scale of a multivariate normal");
    const normaliser = logNormaliser(factor);
    eachResidual(outcomes, means, (residual) => {
      sink.add(sumOfSquares(forwardSolve(factor, residual)).mul(-0.5));
      sink.add(normaliser.neg());
    });
  });

const multiNormalPrecision = continuous(3, ([outcomes, means, given], sink) => {
  const what = "The precision of multi_normal_prec";
  const precision = stored(expecting("matrix", given, what));
  const constant = logDiagonal(factored(precision, what)).sub(
    precision.dims[0].n.toReal().mul(LOG_ROOT_TWO_PI),
  );
  eachResidual(outcomes, means, (residual) => {
    const r = stored({ ...residual, base: "vector" });
    sink.add(dot(r, product(precision, r)).mul(-0.5));
    sink.add(constant);
  });
});

const multiStudent = (factorOf: Factoring) =>
  continuous(4, ([outcomes, degrees, means, scale], sink) => {
    const nu = positive(degrees, "The nu of a multivariate t");
    const factor = factorOf(scale, "The scale of a multivariate t");
    const half = squareSize(factor).n.toReal().mul(0.5);
    const constant = logRising(nu.mul(0.5), half)
      .sub(half.mul(nu.mul(Math.PI).log()))
      .sub(logDiagonal(factor));
    eachResidual(outcomes, means, (residual) => {
      sink.add(sumOfSquares(forwardSolve(factor, residual)).div(nu).log1p().mul(nu.mul(-0.5).sub(half)));
      sink.add(constant);
    });
  });

/** Each row is normal, with the kernel divided by that row's weight. */
const multiGp = (factorOf: Factoring) =>
  continuous(3, ([y, kernel, weights], sink) => {
    const factor = factorOf(kernel, "The kernel of multi_gp");
    const [rows, columns] = expecting("matrix", y, "The outcome of multi_gp").dims;
    sameSize(
      rows,
      expecting("vector", weights, "The weights of multi_gp").dims[0],
      "The outcome and the weights",
    );
    const normaliser = logNormaliser(factor);
    each(rows, (i) => {
      const w = positive(part(weights, i), "A weight of multi_gp");
      const square = sumOfSquares(forwardSolve(factor, part(y, i)));
      sink.add(columns.n.toReal().mul(w.log()).sub(square.mul(w)).mul(0.5).sub(normaliser));
    });
  });

/** The inverse Wishart is the Wishart with the outcome and the scale exchanged in all but one term. */
const wishart = (inverted: boolean, ofFactors: boolean) =>
  continuous(3, ([outcome, degrees, given], sink) => {
    const factorOf = ofFactors ? asCheckedFactor : factored;
    const factor = factorOf(outcome, "The outcome of a Wishart");
    const scale = factorOf(given, "The scale of a Wishart");
    sameShape(factor, scale, "The outcome and the scale");
    const size = squareSize(factor);
    const k = size.n.toReal();
    const nu = realAt(expecting("real", degrees, "The nu of a Wishart"));
    lowering().require(nu.gt(k.sub(1)), "The nu of a Wishart must be above its size less 1.");
    const [above, below] = inverted ? [scale, factor] : [factor, scale];
    sink.add(sumOfSquares(forwardSolve(below, above)).mul(-0.5));
    sink.add(nu.mul(logDiagonal(above).sub(logDiagonal(below))).sub(k.add(1).mul(logDiagonal(factor))));
    sink.add(
      nu
        .mul(k)
        .mul(-0.5 * Math.LN2)
        .sub(logMultiGamma(k, nu.mul(0.5))),
    );
    if (ofFactors)
      each(size, (i) =>
        sink.add(
          k
            .sub(i.toReal())
            .mul(realAt(factor, i, i).log())
            .add(Math.LN2),
        ),
      );
  });

/** The constant is equation 16 of Lewandowski, Kurowicka and Joe (2009). */
const lkj = (name: string, ofFactor: boolean) =>
  continuous(2, ([outcome, shape], sink) => {
    const what = `The outcome of ${name}`;
    const matrix = expecting("matrix", outcome, what);
    const factor = ofFactor ? matrix : factored(having(unitDiagonal, matrix, what), what);
    const size = squareSize(factor);
    const eta = positive(shape, `The eta of ${name}`);
    each(size, (i) => {
      const after = size.n.sub(i).sub(1).toReal();
      const b = eta.add(after.max(1).sub(1).mul(0.5));
      const power = (ofFactor ? after : real(0)).add(eta.mul(2)).sub(2);
      sink.add(i.gt(0).select(power.mul(realAt(factor, i, i).log()), 0));
      sink.add(after.mul(b.mul(2).sub(1).mul(Math.LN2).add(logBeta(b, b))).neg());
    });
  });

const dirichlet = continuous(2, (args, sink) =>
  eachVector(args, "The arguments of dirichlet", (theta, weights) => {
    const alpha = stored(weights);
    const term = (p: Real, a: Real) => {
      checkDomain(a, POSITIVE, "The alpha of dirichlet");
      return multiplyLog(a.sub(1), p).sub(logGamma(a));
    };
    sink.add(
      sumOf(elementwise([simplex(theta, "The outcome of dirichlet"), alpha], "The outcome and alpha", term)),
    );
    sink.add(logGamma(sumOf(alpha)));
  }),
);

export const MULTIVARIATE: Record<string, Distribution> = {
  dirichlet,
  multi_normal: multiNormal(factored),
  multi_normal_cholesky: multiNormal(asFactor),
  multi_normal_prec: multiNormalPrecision,
  multi_student_t: multiStudent(factored),
  multi_student_t_cholesky: multiStudent(asCheckedFactor),
  multi_gp: multiGp(factored),
  multi_gp_cholesky: multiGp(asFactor),
  wishart: wishart(false, false),
  wishart_cholesky: wishart(false, true),
  inv_wishart: wishart(true, false),
  inv_wishart_cholesky: wishart(true, true),
  lkj_corr: lkj("lkj_corr", false),
  lkj_corr_cholesky: lkj("lkj_corr_cholesky", true),
};
