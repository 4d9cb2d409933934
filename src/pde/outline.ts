/** Closed curves that are linear in their coefficients. */
import { range } from "d3-array";
import { complex, type Complex } from "../kernel/complex.ts";
import {
  matrix,
  sum,
  table,
  type Bool,
  type Int,
  type Real,
  type Store,
  type Vector,
} from "../kernel/index.ts";
import { tabulate, total } from "../numerics/arrays.ts";
import type { Point } from "./sensors.ts";

/** A sum of terms (re + i·im) e^{int}, as a point of the plane. */
type Harmonics = [n: number, re: number, im: number][];

/** Corners of the polygon on which a curve is checked. */
const CHECKED = 48;

/** cos nt or sin nt, times e^{i·turn·t}, and times i if it is `upright`. */
function harmonic(kind: "cos" | "sin", n: number, { turn = 0, upright = false }): Harmonics {
  return [1, -1].map((sign) => {
    const [re, im] = kind === "cos" ? [0.5, 0] : [0, -sign / 2];
    return upright ? [sign * n + turn, -im, re] : [sign * n + turn, re, im];
  });
}

const CENTRE = [harmonic("cos", 0, {}), harmonic("cos", 0, { upright: true })];
const cross = (a: Complex, b: Complex) => a.re.mul(b.im).sub(a.im.mul(b.re));

/** Points of the plane in a kernel, from their coordinates side by side. */
export const pointsIn = (values: Vector) => (j: Int) =>
  complex(values.at(j.mul(2)), values.at(j.mul(2).add(1)));

/** Whether a polygon winds round a point, by the parity of the sides that cross a ray from it. */
export function encloses(corners: Vector, point: Complex): Bool {
  const [count, corner] = [corners.length / 2, pointsIn(corners)];
  const crossings = sum(count, (j) => {
    const [a, b] = [j, j.add(1).mod(count)].map((k) => corner(k).sub(point));
    const [rises, falls] = [a.im.le(0).and(b.im.gt(0)), b.im.le(0).and(a.im.gt(0))];
    return rises
      .and(cross(a, b).gt(0))
      .or(falls.and(cross(a, b).lt(0)))
      .select(1, 0);
  });
  return crossings.toInt().mod(2).eq(1);
}

export class Outline {
  readonly dim: number;

  /** x = (z₁ + Σ aₙ cos nt, z₂ + Σ bₙ sin nt), with the a before the b. */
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

  /** About a centre, r = a₀ + Σ (aₙ cos nt + bₙ sin nt). */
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

  /** At `count` even values of t, with x and y side by side: the curve, or one of its derivatives. */
  sample(z: Vector, count: number, derivative = 0): Store {
    return matrix(table(this.sampler(count, derivative)), this.dim)
      .times(z)
      .stored();
  }

  /** Gives the curve's points on the host. */
  tracer(count: number): (z: ArrayLike<number>) => Point[] {
    const [rows, { dim }] = [this.sampler(count, 0), this];
    return (z) =>
      range(count).map(
        (j) =>
          [0, 1].map((axis) => total(dim, (i) => rows[(2 * j + axis) * dim + i] * z[i])) as unknown as Point,
      );
  }

  /** Whether the curve is simple and anticlockwise, and leaves all of `outside` outside it. */
  admits(z: Vector, outside: Point[]): Bool {
    const corners = this.sample(z, CHECKED);
    const [corner, point] = [pointsIn(corners), pointsIn(table(outside.flat()))];
    const enclosed = sum(outside.length, (k) => encloses(corners, point(k)).select(1, 0));
    return enclosed.eq(0).and((this.radial ? this.inversions(z, corner) : this.crossings(corner)).eq(0));
  }

  /** A curve about a centre is simple if its radius is positive. */
  private inversions(z: Vector, corner: (j: Int) => Complex): Real {
    const angles = tabulate(2 * CHECKED, (k) =>
      Math.cos((2 * Math.PI * (k >> 1)) / CHECKED - ((k % 2) * Math.PI) / 2),
    );
    const [direction, centre] = [pointsIn(table(angles)), complex(z.at(0), z.at(1))];
    return sum(CHECKED, (j) => cross(corner(j).sub(centre), direction(j).timesI()).gt(0).select(0, 1));
  }

  /** Running clockwise counts as one. */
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
      const [row, harmonics] = [Math.floor(flat / this.dim), this.basis[flat % this.dim]];
      return total(harmonics.length, (k) => {
        const [n, re, im] = harmonics[k];
        const phase = (2 * Math.PI * n * (row >> 1)) / count + ((derivative - (row % 2)) * Math.PI) / 2;
        return n ** derivative * (re * Math.cos(phase) - im * Math.sin(phase));
      });
    });
  }
}
