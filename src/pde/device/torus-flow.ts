/**
 * This module implements incompressible flow on the torus [0, 2π]², in the modes ψₖ = (−k₂, k₁) e^{ik·x}/(2π|k|) with
 * |k₁|, |k₂| ≤ L. The state holds the real and imaginary part of each uₖ side by side, for one of each pair ±k, and V =
 * Σ 2 Re(uₖψₖ).
 */
import { range } from "d3-array";
import {
  forEach,
  forEachCell,
  int,
  local,
  matrix,
  table,
  type Int,
  type Real,
  type Store,
  type Vector,
} from "../../kernel/index.ts";
import { tabulate, total } from "../../numerics/arrays.ts";
import { besselJ } from "../../numerics/bessel.ts";
import type { Site } from "./sensors.ts";

const TURN = 2 * Math.PI;

export class TorusFlow {
  /** Mode m is number m + 1 after k = 0, counting through k₂ from −L to L for each k₁ from 0 on. */
  readonly modes: [number, number][];
  readonly dim: number;
  /** This holds |k| for each coordinate. */
  readonly wavenumbers: Float64Array;

  constructor(private readonly cutoff: number) {
    const side = 2 * cutoff + 1;
    this.modes = range(cutoff + 1, (cutoff + 1) * side).map((n) => [
      Math.floor(n / side),
      (n % side) - cutoff,
    ]);
    this.dim = 2 * this.modes.length;
    this.wavenumbers = tabulate(this.dim, (i) => Math.hypot(...this.modes[i >> 1]));
  }

  /** The rows that give both components of the velocity at each site, averaged over a disc. */
  readers(sites: readonly Site[], radius: number): Float64Array {
    const blur = this.wavenumbers.map((k) => (radius > 0 ? (2 * besselJ(k * radius)[1]) / (k * radius) : 1));
    return tabulate(2 * sites.length * this.dim, (flat) => {
      const row = Math.floor(flat / this.dim);
      const i = flat % this.dim;
      const [x, y] = sites[row >> 1];
      const [k1, k2] = this.modes[i >> 1];
      const wave = Math.cos(k1 * x + k2 * y + ((i % 2) * Math.PI) / 2);
      return ((row % 2 === 0 ? -k2 : k1) * wave * blur[i]) / (Math.PI * this.wavenumbers[i]);
    });
  }

  /** Gives the vorticity at the centres of `side` × `side` cells, on the host. */
  vorticity(side: number): (x: ArrayLike<number>) => Float64Array {
    const { cutoff, modes, wavenumbers } = this;
    const waves = (f: (angle: number) => number) =>
      range(-cutoff, cutoff + 1).map((k) => tabulate(side, (n) => f((TURN * k * (n + 0.5)) / side)));
    const cos = waves(Math.cos);
    const sin = waves(Math.sin);
    return (x) => {
      // The sum is first over k₂, for each k₁ and each row.
      const [re, im] = [0, 1].map(() => new Float64Array((cutoff + 1) * side));
      modes.forEach(([k1, k2], m) => {
        const a = x[2 * m];
        const b = x[2 * m + 1];
        const c = cos[k2 + cutoff];
        const s = sin[k2 + cutoff];
        for (let n = 0; n < side; n++) {
          re[k1 * side + n] += wavenumbers[2 * m] * (a * c[n] - b * s[n]);
          im[k1 * side + n] += wavenumbers[2 * m] * (a * s[n] + b * c[n]);
        }
      });
      return tabulate(side * side, (flat) => {
        const row = Math.floor(flat / side);
        const n = flat % side;
        const term = (k1: number) =>
          re[k1 * side + row] * sin[k1 + cutoff][n] + im[k1 * side + row] * cos[k1 + cutoff][n];
        return -total(cutoff + 1, term) / Math.PI;
      });
    };
  }

  /**
   * Writes the advection term. By the identity of Basdevant (1983), V·∇ω needs only the two components of V and two
   * products of them. A grid of 3L + 1 points a side leaves no aliasing.
   */
  advection(x: Vector, out: Store): void {
    const { cutoff, modes } = this;
    const side = 2 * cutoff + 1;
    const points = 3 * cutoff + 1;
    const angles = (f: (angle: number) => number) =>
      matrix(
        table(
          tabulate(side * points, (flat) =>
            f((TURN * (Math.floor(flat / points) - cutoff) * (flat % points)) / points),
          ),
        ),
        points,
      );
    const cos = angles(Math.cos);
    const sin = angles(Math.sin);
    const perMode = (f: (k1: number, k2: number, k: number) => number) =>
      table(modes.map(([k1, k2]) => f(k1, k2, Math.hypot(k1, k2))));

    // Each transform carries two fields, as four numbers: the real and imaginary parts of both.
    const spectrum = local(4 * (cutoff + 1) * side);
    const directions = [
      perMode((_, k2, k) => -k2 / (Math.PI * k)),
      perMode((k1, _, k) => k1 / (Math.PI * k)),
    ];
    spectrum.slice(0, 4 * (cutoff + 1)).fill(0);
    forEach(modes.length, (m) =>
      put(
        spectrum,
        m.add(cutoff + 1),
        directions.flatMap((direction) =>
          [0, 1].map((part) => x.at(m.mul(2).add(part)).mul(direction.at(m))),
        ),
      ),
    );
    const halfway = local(4 * (cutoff + 1) * points);
    forEachCell(cutoff + 1, points, (k1, n, flat) =>
      put(
        halfway,
        flat,
        sums(side, (k2) => turned(get(spectrum, k1.mul(side).add(k2), 4), cos.at(k2, n), sin.at(k2, n))),
      ),
    );
    const products = local(2 * points * points);
    forEachCell(points, points, (n, j, flat) => {
      const [u, v] = sums(cutoff + 1, (k1) => {
        const [a, b, c, d] = get(halfway, k1.mul(points).add(n), 4);
        const row = k1.add(cutoff);
        const cosine = cos.at(row, j);
        const sine = sin.at(row, j);
        return [a.mul(cosine).sub(b.mul(sine)), c.mul(cosine).sub(d.mul(sine))];
      });
      put(products, flat, [v.square().sub(u.square()), u.mul(v)]);
    });
    forEachCell(cutoff + 1, points, (k1, n, flat) =>
      put(
        halfway,
        flat,
        sums(points, (j) => {
          const cosine = cos.at(k1.add(cutoff), j);
          const sine = sin.at(k1.add(cutoff), j).neg();
          return get(products, n.mul(points).add(j), 2).flatMap((value) => [
            value.mul(cosine),
            value.mul(sine),
          ]);
        }),
      ),
    );
    const scale = -TURN / points ** 2;
    const weights = [
      perMode((k1, k2, k) => (scale * k1 * k2) / k),
      perMode((k1, k2, k) => (scale * (k1 ** 2 - k2 ** 2)) / k),
    ];
    forEach(modes.length, (m) => {
      const k1 = m.add(cutoff + 1).div(side);
      const k2 = m.add(cutoff + 1).mod(side);
      const [a, b, c, d] = sums(points, (n) =>
        turned(get(halfway, k1.mul(points).add(n), 4), cos.at(k2, n), sin.at(k2, n).neg()),
      );
      const [first, second] = weights.map((weight) => weight.at(m));
      put(out, m, [b.mul(first).add(d.mul(second)).neg(), a.mul(first).add(c.mul(second))]);
    });
  }
}

const get = (from: Vector, i: Int, width: number) => range(width).map((k) => from.at(i.mul(width).add(k)));
const put = (to: Store, i: Int, values: Real[]) =>
  values.forEach((value, k) => to.set(i.mul(values.length).add(k), value));

/** Multiplies each of two complex numbers by cos + i sin. */
const turned = ([a, b, c, d]: Real[], cos: Real, sin: Real) => [
  a.mul(cos).sub(b.mul(sin)),
  a.mul(sin).add(b.mul(cos)),
  c.mul(cos).sub(d.mul(sin)),
  c.mul(sin).add(d.mul(cos)),
];

/** Several sums at once, unrolled, since they are short and are nearly all of a filter's work. */
const sums = (count: number, terms: (i: Int) => Real[]) =>
  range(count)
    .map((i) => terms(int(i)))
    .reduce((totals, next) => totals.map((value, k) => value.add(next[k])));
