/** This module describes what a method has built on one block. */
import { largest, scaled, type Vector } from "../numerics/algebra/vectors.ts";
import type { Spectrum } from "../pde/multiscale/core/basis.ts";
import type { Site } from "../pde/multiscale/core/grid.ts";
import type { Functions } from "./problems/task.ts";

const MAX_DRAWN = 24;

export interface Inspection {
  /** A function has a value on each cell. */
  functions: { name: string; values: Vector }[];
  /** This says how many there are, which may be more than are drawn. */
  count: number;
  spectra: (Omit<Spectrum, "home"> & { name: string })[];
}

/** Names a place by its offset from the lower left corner of the block. */
function placeName(dx: number, dy: number): string {
  const side = (offset: number, low: string, high: string) =>
    offset === 0 ? [low] : offset === 1 ? [high] : [];
  return [...side(dy, "lower", "upper"), ...side(dx, "left", "right")].join(" ") || "centre";
}

/** A mode's sign means nothing, so its largest value is made positive. */
const upright = (values: Vector) => (values.includes(largest(values)) ? values : scaled(values, -1));

/** Gives the functions and eigenvalues of the block, of its edges and of its corners, and those that are global. */
export function inspect({ basis, spectra = [], draw }: Functions, [I, J]: Site): Inspection {
  const near = ({ home }: { home?: Site }) =>
    !home || Math.max(Math.abs(home[0] - I - 0.5), Math.abs(home[1] - J - 0.5)) <= 0.5;
  const nameOf = ({ home }: { home?: Site }) => (home ? placeName(home[0] - I, home[1] - J) : "global");
  /** As they lie on the page: from the top, and then from the left. */
  const inPlace = <T extends { home?: Site }>(items: T[]) =>
    items.filter(near).sort(({ home: a = [0, 0] }, { home: b = [0, 0] }) => b[1] - a[1] || a[0] - b[0]);
  const own = inPlace(basis);
  const names = own.map(nameOf);
  const ranked = own.map((column, k) => ({
    column,
    place: names[k],
    rank: names.slice(0, k).filter((name) => name === names[k]).length,
  }));
  // If not all can be drawn, each place shows its first few.
  const drawn = new Set(ranked.toSorted((a, b) => a.rank - b.rank).slice(0, MAX_DRAWN));
  return {
    count: own.length,
    functions: ranked
      .filter((each) => drawn.has(each))
      .map(({ column, place, rank }) => ({
        name: names.indexOf(place) === names.lastIndexOf(place) ? place : `${place} ${rank + 1}`,
        values: upright(draw(column)),
      })),
    spectra: inPlace(spectra).map((spectrum) => ({
      name: nameOf(spectrum),
      values: spectrum.values,
      kept: spectrum.kept,
    })),
  };
}
