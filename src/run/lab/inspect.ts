/** What a method has built on one block. */
import type { Vector } from "../../numerics/algebra/vectors.ts";
import type { Spectrum } from "../../pde/multiscale/core/basis.ts";
import type { Site } from "../../pde/multiscale/core/grid.ts";
import type { Functions } from "../../solvers/task.ts";

const MOST_DRAWN = 24;

export interface Inspection {
  /** On the cells. */
  functions: { name: string; values: Vector }[];
  /** How many there are, which may be more than are drawn. */
  count: number;
  spectra: (Omit<Spectrum, "home"> & { name: string })[];
}

/** From the lower left corner of the block. */
function placeName(dx: number, dy: number): string {
  const side = (offset: number, low: string, high: string) =>
    offset === 0 ? [low] : offset === 1 ? [high] : [];
  return [...side(dy, "lower", "upper"), ...side(dx, "left", "right")].join(" ") || "block";
}

/** The functions and eigenvalues of the block, of its edges and of its corners, and those that are global. */
export function inspect({ basis, spectra = [], draw }: Functions, [I, J]: Site): Inspection {
  const near = ({ home }: { home?: Site }) =>
    !home || Math.max(Math.abs(home[0] - I - 0.5), Math.abs(home[1] - J - 0.5)) <= 0.5;
  const nameOf = ({ home }: { home?: Site }) => (home ? placeName(home[0] - I, home[1] - J) : "global");
  const own = basis.filter(near);
  const names = own.map(nameOf);
  const ranked = own.map((column, k) => ({
    column,
    place: names[k],
    rank: names.slice(0, k).filter((name) => name === names[k]).length,
  }));
  // If not all can be drawn, each place shows its first few.
  const drawn = new Set(ranked.toSorted((a, b) => a.rank - b.rank).slice(0, MOST_DRAWN));
  return {
    count: own.length,
    functions: ranked
      .filter((each) => drawn.has(each))
      .sort((a, b) => names.indexOf(a.place) - names.indexOf(b.place))
      .map(({ column, place, rank }) => ({
        name: names.indexOf(place) === names.lastIndexOf(place) ? place : `${place} ${rank + 1}`,
        values: draw(column),
      })),
    spectra: spectra
      .filter(near)
      .map((spectrum) => ({ name: nameOf(spectrum), values: spectrum.values, kept: spectrum.kept })),
  };
}
