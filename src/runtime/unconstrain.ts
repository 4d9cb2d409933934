/**
 * This module finds the coordinates of a point that is given on its natural scale. It uses only the target's report, and
 * tests each answer against it, so it need not be told a variable's constraint.
 */
import { group, max } from "d3-array";
import { InputError } from "../entries/input-error.ts";
import { hostFunction } from "../kernel/index.ts";
import { total } from "../numerics/arrays.ts";
import { stemOf } from "../numerics/format.ts";
import type { Report } from "../targets/target.ts";

/** A solution is exact within this share of each value, and a little more for each coordinate that rounds. */
const EXACT = 1e-13;
/** Values that are tied together may disagree by this share of the largest, as they do in a file with six digits. */
const ROUNDED = 1e-5;
/** The bisection is over the inverse hyperbolic sine of a coordinate, which reaches any likely size. */
const REACH = 50;
const HALVINGS = 90;

/** This is one declared variable. Its value depends on its own coordinates, and on those of earlier variables. */
interface Variable {
  name: string;
  coordinates: number[];
  /** These are its places in the report. */
  columns: number[];
}

export class Unconstrainer {
  private readonly report: (x: ArrayLike<number>) => Float64Array;
  /** This is the place in the report of each coordinate's own value. */
  private readonly own: number[];
  private readonly variables: Variable[];

  constructor(
    coordinates: string[],
    private readonly reported: Report,
  ) {
    const { names, write } = reported;

    const places = new Map(names.map((name, j) => [name, j]));
    this.own = coordinates.map((name) => places.get(name)!);
    const columns = group(names.keys(), (j) => stemOf(names[j]));
    this.variables = Array.from(
      group(coordinates.keys(), (i) => stemOf(coordinates[i])),
      ([name, own]) => ({ name, coordinates: own, columns: columns.get(name)! }),
    );
    // The parameters come first, and what follows them may be costly.
    this.report = hostFunction(
      coordinates.length,
      max(this.variables, (each) => each.columns.at(-1))! + 1,
      write,
    );
  }

  /** `where` names the point in messages. A value that the others of its variable imply may be left out. */
  coordinatesOf(point: ReadonlyMap<string, number>, where: string): Float64Array {
    const goal = this.reported.names.map((name) => point.get(name) ?? NaN);
    let x: Float64Array = new Float64Array(this.own.length);
    for (const variable of this.variables) {
      const solved = this.solve(variable, x, goal);
      if (!solved) {
        const [first, ...others] = variable.columns;
        const subject = others.length > 0 ? variable.name : `${this.reported.names[first]} = ${goal[first]}`;
        throw new InputError(
          `${where}: ${subject} is not strictly inside its constraints, so no sampler can be there. Give every element, and move it inside.`,
        );
      }
      x = solved;
    }
    return x;
  }

  private solve(
    { coordinates, columns }: Variable,
    from: Float64Array,
    goal: number[],
  ): Float64Array | undefined {
    const { own, report } = this;
    const withEach = (value: (i: number) => number) => {
      const x = from.slice();
      for (const i of coordinates) x[i] = value(i);
      return x;
    };
    const attempts = [
      // A value with no constraint is its coordinate, and so is a unit vector.
      () => withEach((i) => goal[own[i]]),
      // Bounds act on each element alone.
      () => this.bisected(from, coordinates, goal),
      // A simplex may be too long for the ways below.
      () => this.sticksBroken(from, { coordinates, columns }, goal),
      // Elements that sum to zero are an isometry of their coordinates.
      () =>
        withEach((i) => {
          const axis = report(from.with(i, 1));
          return total(columns.length, (k) => axis[columns[k]] * goal[columns[k]]);
        }),
      // In any other structure, an element rises with its coordinate once those before are fixed.
      () => coordinates.reduce<Float64Array | undefined>((x, i) => x && this.bisected(x, [i], goal), from),
    ];
    const given = columns.filter((j) => !Number.isNaN(goal[j]));
    const size = given.reduce((most, j) => Math.max(most, Math.abs(goal[j])), 0) || 1;
    let best: { x: Float64Array; error: number } | undefined;
    for (const attempt of attempts) {
      const x = attempt();
      const values = x && report(x);
      if (!values || !given.every((j) => Math.abs(values[j] - goal[j]) <= ROUNDED * size)) continue;
      const error = coordinates.reduce((most, i) => {
        const wanted = goal[own[i]];
        return Math.max(most, Math.abs(values[own[i]] - wanted) / (Math.abs(wanted) || size));
      }, 0);
      if (error <= EXACT + 8 * Number.EPSILON * coordinates.length) return x;
      if (!best || error < best.error) best = { x, error };
    }
    return best?.x;
  }

  /** Inverts centred stick-breaking for each vector of a variable. */
  private sticksBroken(
    from: Float64Array,
    { coordinates, columns }: Omit<Variable, "name">,
    goal: number[],
  ): Float64Array {
    const x = from.slice();
    const coordinateAt = new Map(coordinates.map((i) => [this.own[i], i]));
    for (const stick of group(columns, (j) => this.reported.names[j].replace(/\d+]$/, "")).values()) {
      let rest = goal[stick.at(-1)!] || 1 - total(stick.length - 1, (k) => goal[stick[k]]);
      for (let after = 1; after < stick.length; after++) {
        const j = stick.at(-1 - after)!;
        if (coordinateAt.has(j)) x[coordinateAt.get(j)!] = Math.log((after * goal[j]) / rest);
        rest += goal[j];
      }
    }
    return x;
  }

  /** Moves all of `moving` at once. It gives nothing unless each value was seen on both sides of its goal. */
  private bisected(from: Float64Array, moving: number[], goal: number[]): Float64Array | undefined {
    const x = from.slice();
    const searches = moving.map((i) => ({ i, low: -REACH, high: REACH, below: false, above: false }));
    const look = (at: (search: (typeof searches)[number]) => number) => {
      for (const search of searches) x[search.i] = Math.sinh(at(search));
      const values = this.report(x);
      return searches.map((search) => {
        const excess = values[this.own[search.i]] - goal[this.own[search.i]];
        search.below ||= excess < 0;
        search.above ||= excess > 0;
        return excess;
      });
    };
    look(() => REACH / 2);
    look(() => -REACH / 2);
    for (let k = 0; k < HALVINGS; k++) {
      look(({ low, high }) => (low + high) / 2).forEach((excess, s) => {
        const search = searches[s];
        const middle = (search.low + search.high) / 2;
        // A value is undefined only where its coordinate has gone too far.
        const side = Number.isNaN(excess) ? middle : excess;
        if (side <= 0) search.low = middle;
        if (side >= 0) search.high = middle;
      });
    }
    return searches.every(({ below, above }) => below && above) ? x : undefined;
  }
}
