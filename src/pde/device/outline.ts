/** This module holds closed curves that are linear in their coefficients. */
import { range } from "d3-array";
import { complex, type Complex } from "../../kernel/lib/complex.ts";
import {
  matrix,
  sum,
  table,
  type Bool,
  type Int,
  type Real,
  type Store,
  type Vector,
} from "../../kernel/index.ts";
import { tabulate, total } from "../../numerics/arrays.ts";
import type { Point } from "./sensors.ts";

/** This is a sum of terms (re + i·im) e^{int}, as a point of the plane. */
type Harmonics = [n: number, re: number, im: number][];

/** A curve is checked on a polygon with this many corners. */
const CHECKED = 48;

/** Gives cos nt or sin nt, times e^{i·turn·t}, and times i if it is `upright`. */
function harmonic(kind: "cos" | "sin", n: number, { turn = 0, upright = false }): Harmonics {
  return [1, -1].map((sign) => {
    const [re, im] = kind === "cos" ? [0.5, 0] : [0, -sign / 2];
    return upright ? [sign * n + turn, -im, re] : [sign * n + turn, re, im];
  });
}

const CENTRE = [harmonic("cos", 0, {}), harmonic("cos", 0, { upright: true })];
const cross = (a: Complex, b: Complex) => a.re.mul(b.im).sub(a.im.mul(b.re));

/** Gives points of the plane in a kernel, from their coordinates side by side. */
export const pointsIn = (values: Vector) => (j: Int) =>
  complex(values.at(j.mul(2)), values.at(j.mul(2).add(1)));

/** Says whether a polygon winds round a point, by the parity of the sides that cross a ray from it. */
export function encloses(corners: Vector, point: Complex): Bool {
  const count = corners.length / 2;
  const corner = pointsIn(corners);
  const crossings = sum(count, (j) => {
    const [a, b] = [j, j.add(1).mod(count)].map((k) => corner(k).sub(point));
    const rises = a.im.le(0).and(b.im.gt(0));
    const falls = b.im.le(0).and(a.im.gt(0));
    return rises
      .and(cross(a, b).gt(0))
      .or(falls.and(cross(a, b).lt(0)))
      .select(1, 0);
  });
  return crossings.toInt().mod(2).eq(1);
}

export class Outline {
  readonly dim: number;

  /** A kite is x = (z₁ + Σ aₙ cos nt, z₂ + Σ bₙ sin nt), with the a before the b. */
  static kite(order: number): Outline {
    const orders = range(1, order + 1);
    return new Outline(
      [
        ...CENTRE,
        ...orders.map((n) => harmonic("cos", n, {})),
        ...orders.map((n) => harmonic("sin", n, { upright: true })),
      ],
      false,
    );
  }

  /** A star has the radius r = a₀ + Σ (aₙ cos nt + bₙ sin nt) about a centre. */
  static star(order: number): Outline {
    const radial = range(order + 1).flatMap((n) => [
      harmonic("cos", n, { turn: 1 }),
      harmonic("sin", n, { turn: 1 }),
    ]);
    return new Outline([...CENTRE, ...radial.filter((_, k) => k !== 1)], true);
  }

  private constructor(
    private readonly basis: Harmonics[],
    private readonly radial: boolean,
  ) {
    this.dim = basis.length;
  }

  /** Samples the curve, or one of its derivatives, at `count` even values of t, with x and y side by side. */
  sample(z: Vector, count: number, derivative = 0): Store {
    return matrix(table(this.sampler(count, derivative)), this.dim)
      .times(z)
      .stored();
  }

  /** Gives the curve's points on the host. */
  tracer(count: number): (z: ArrayLike<number>) => Point[] {
    const rows = this.sampler(count, 0);
    const { dim } = this;
    return (z) =>
      range(count).map(
        (j) =>
          [0, 1].map((axis) => total(dim, (i) => rows[(2 * j + axis) * dim + i] * z[i])) as unknown as Point,
      );
  }

  /** Says whether the curve is simple and anticlockwise, and leaves all of `outside` outside it. */
  admits(z: Vector, outside: Point[]): Bool {
    const corners = this.sample(z, CHECKED);
    const corner = pointsIn(corners);
    const point = pointsIn(table(outside.flat()));
    const enclosed = sum(outside.length, (k) => encloses(corners, point(k)).select(1, 0));
    return enclosed.eq(0).and((this.radial ? this.inversions(z, corner) : this.crossings(corner)).eq(0));
  }

  /** A curve about a centre is simple if its radius is positive. */
  private inversions(z: Vector, corner: (j: Int) => Complex): Real {
    const angles = tabulate(2 * CHECKED, (k) =>
      Math.cos((2 * Math.PI * (k >> 1)) / CHECKED - ((k % 2) * Math.PI) / 2),
    );
    const direction = pointsIn(table(angles));
    const centre = complex(z.at(0), z.at(1));
    return sum(CHECKED, (j) => cross(corner(j).sub(centre), direction(j).timesI()).gt(0).select(0, 1));
  }

  /** Running clockwise counts as one crossing. */
  private crossings(corner: (j: Int) => Complex): Real {
    const side = (j: Int) => [corner(j), corner(j.add(1).mod(CHECKED))];
    const straddles = ([a, b]: Complex[], [c, d]: Complex[]) =>
      cross(b.sub(a), c.sub(a))
        .mul(cross(b.sub(a), d.sub(a)))
        .lt(0);
    const area = sum(CHECKED, (j) => cross(corner(j), side(j)[1]));
    const pairs = sum(CHECKED, (i) => {
      const own = side(i);
      // The first side touches the last.
      return sum(
        [
          i
            .eq(CHECKED - 1)
            .select(1, 0)
            .toInt(),
          i.sub(1),
        ],
        (j) => {
          const other = side(j);
          return straddles(own, other).and(straddles(other, own)).select(1, 0);
        },
      );
    });
    return pairs.add(area.gt(0).select(0, 1));
  }

  private sampler(count: number, derivative: number): Float64Array {
    return tabulate(2 * count * this.dim, (flat) => {
      const row = Math.floor(flat / this.dim);
      const harmonics = this.basis[flat % this.dim];
      return total(harmonics.length, (k) => {
        const [n, re, im] = harmonics[k];
        const phase = (2 * Math.PI * n * (row >> 1)) / count + ((derivative - (row % 2)) * Math.PI) / 2;
        return n ** derivative * (re * Math.cos(phase) - im * Math.sin(phase));
      });
    });
  }
}
