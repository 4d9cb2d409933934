import { Matrix, inverse } from "ml-matrix";
import { tabulate, total } from "../../numerics/arrays.ts";
import type { Real } from "../lang/values.ts";
import { table } from "../lang/vectors.ts";

/** On pieces this wide, quintics follow a wave of unit frequency to 2e-10. */
const WIDTH = 0.25;
const TERMS = 6;

/**
 * Smooth functions on [0, reach], fitted on the host and evaluated by sums and products alone. A GPU's own sine may
 * have only 11 bits, and it has no Bessel functions.
 */
export function piecewise(functions: (x: number) => number[], reach: number): (x: Real) => Real[] {
  const pieces = Math.ceil(reach / WIDTH) + 1;
  const nodes = Array.from(tabulate(TERMS, (k) => (1 - Math.cos((Math.PI * (k + 0.5)) / TERMS)) / 2));
  const fit = inverse(new Matrix(nodes.map((t) => nodes.map((_, power) => t ** power))));
  const count = functions(WIDTH).length;
  const coefficients = Array.from({ length: pieces }, (_, piece) => {
    const samples = nodes.map((t) => functions((piece + t) * WIDTH));
    return samples[0].flatMap((__, f) =>
      nodes.map((___, power) => total(TERMS, (k) => fit.get(power, k) * samples[k][f])),
    );
  }).flat();
  const stored = table(coefficients);
  return (x) => {
    const position = x
      .div(WIDTH)
      .max(0)
      .min(pieces - 0.5);
    const piece = position.toInt();
    const t = position.sub(piece.toReal());
    const own = stored.slice(piece.mul(count * TERMS), count * TERMS);
    return Array.from({ length: count }, (_, f) =>
      nodes.map((__, k) => own.at((f + 1) * TERMS - 1 - k)).reduce((value, c) => value.mul(t).add(c)),
    );
  };
}
