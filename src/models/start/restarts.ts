/** Where a search looks next: over the bounds, over many scales, among the model's own numbers, and at mirror images. */
import { group, range } from "d3-array";
import type { HostRandom } from "../../kernel/index.ts";
import type { Fit } from "./fit.ts";
import type { HostDensity } from "./host-density.ts";

/** This gives the quantile `p` of a law for coordinate `i`. */
export type Spread = (i: number, p: number) => number;

const MANY_COORDINATES = 16;

export class Restarts {
  private readonly dim: number;
  /** Each of these lists the coordinates of one variable, in order. */
  private readonly variables: number[][];
  private readonly vectors: number[][];

  constructor(
    private readonly density: HostDensity,
    private readonly random: HostRandom,
  ) {
    this.dim = density.names.length;
    const stemOf = (i: number) => density.names[i].replace(/\[.*|_?\d+$/, "");
    this.variables = [...group(range(this.dim), stemOf).values()];
    this.vectors = this.variables.filter(({ length }) => length > 1);
  }

  pick<T>(items: ArrayLike<T>): T {
    return items[Math.floor(items.length * this.random.uniform())];
  }

  /** Chooses the coordinates to change: one, two, a whole vector, about half, or all. */
  subset(): number[] {
    const all = range(this.dim);
    const ticket = this.random.uniform();
    // One frequency among many group effects must still get its turn.
    const one = () => this.pick(this.dim > MANY_COORDINATES ? this.pick(this.variables) : all);
    if (ticket < 0.5) return [one()];
    if (ticket < 0.65) return [...new Set([one(), one()])];
    if (ticket < 0.75 && this.vectors.length > 0) return this.pick(this.vectors);
    const some = all.filter(() => this.random.uniform() < 0.5);
    return ticket < 0.85 && some.length > 0 ? some : all;
  }

  /** Chooses a wide law at random. Most of those for a bounded coordinate are uniform between its bounds. */
  spread({ centre, scales }: Fit): Spread {
    const { logarithmic, seedPoints } = this.density;
    const [kind, size, bounded] = [0, 1, 2].map(this.random.uniform);
    const [a, b] = [0, 1].map(() => (seedPoints.length > 0 ? this.pick(seedPoints) : 1));
    const about = (middle: number, half: number, p: number) => middle + half * (2 * p - 1);
    return (i, p) => {
      if (logarithmic[i] && bounded < 0.7) return Math.log(p / (1 - p));
      if (kind < 0.4)
        return about(
          centre.x[i],
          Math.min(scales[i] * 10 ** (0.7 + 4 * size ** 2), logarithmic[i] ? 20 : Infinity),
          p,
        );
      if (logarithmic[i]) return kind < 0.7 ? about(0, 12, p) : about(Math.log(Math.abs(a) || 1), 3, p);
      if (kind < 0.6) return about(0, 10 ** (0.3 + 2.7 * size ** 1.5), p);
      return kind < 0.8 || a === b ? about(0, (1 + 2 * size) * (Math.abs(a) || 1), p) : a + (b - a) * p;
    };
  }

  /** Negates some coordinates, or swaps two labels in all the vectors, as the symmetries of a model often do. */
  mirrored(x: Float64Array): Float64Array {
    const image = x.slice();
    if (this.vectors.length === 0 || this.random.uniform() < 0.5) {
      for (const i of [...this.subset(), ...(this.random.uniform() < 0.5 ? this.subset() : [])])
        image[i] = -x[i];
      return image;
    }
    const labels = range(this.pick(this.vectors).length);
    const j = this.pick(labels);
    const k = this.pick(labels.filter((label) => label !== j));
    for (const vector of this.vectors.filter(({ length }) => length === labels.length)) {
      image[vector[j]] = x[vector[k]];
      image[vector[k]] = x[vector[j]];
    }
    return image;
  }

  /** Sets some coordinates to numbers from the model or its data: to one for all, to one each, or to a run of them. */
  quoted(x: Float64Array): Float64Array {
    const { sequences = [], logarithmic } = this.density;
    if (sequences.length === 0) return x;
    const numbers = this.pick(sequences);
    const first = Math.floor(numbers.length * this.random.uniform());
    const stride = this.pick([0, 1, 1, 2, 3, 4, NaN]);
    const signed = this.random.uniform() < 0.5;
    const result = x.slice();
    (this.random.uniform() < 0.5 ? range(this.dim) : this.subset()).forEach((i, k) => {
      const value = Number.isNaN(stride)
        ? this.pick(numbers)
        : numbers[(first + k * stride) % numbers.length];
      if (logarithmic[i]) result[i] = Math.log(Math.abs(value) || 1);
      else result[i] = signed && this.random.uniform() < 0.5 ? -value : value;
    });
    return result;
  }
}
