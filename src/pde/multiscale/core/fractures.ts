/** This module implements the discrete fracture model: thin conductors that lie along fine edges. */
import { Assembler } from "../../../numerics/algebra/sparse.ts";
import type { Profile } from "./grid.ts";
import { LINE_MASS, LINE_STIFFNESS, type Patch } from "./q1.ts";

/** In cells: it lies on line `at`, and runs between lines `from` and `to`. */
export interface Fracture {
  upright: boolean;
  at: number;
  from: number;
  to: number;
  conductivity: number;
}

/**
 * Gives what the fractures add on a patch of an unbroken mesh. One on the patch's rim is shared with the neighbour. The
 * mass is weighted by `weight`, of the place in cells, and by the conductivity too if `conducting`.
 */
export function fractureTerms(
  { mesh, box, width, nodes }: Patch,
  fractures: Fracture[],
  weight: Profile,
  conducting = false,
) {
  const { n } = mesh.grid;
  const stiffness = new Assembler(nodes.length);
  const mass = new Assembler(nodes.length);
  for (const { upright, at, from, to, conductivity } of fractures) {
    const [low, high, start, end] = upright
      ? [box.x0, box.x1 - 1, box.y0, box.y1 - 1]
      : [box.y0, box.y1 - 1, box.x0, box.x1 - 1];
    if (at < low || at > high) continue;
    const share = (at === low || at === high) && at > 0 && at < n ? 0.5 : 1;
    for (let k = Math.max(from, start); k < Math.min(to, end); k++) {
      const first = upright ? (k - start) * width + at - low : (at - low) * width + k - start;
      const ends = [first, first + (upright ? width : 1)];
      const density = (upright ? weight(at, k + 0.5) : weight(k + 0.5, at)) * (conducting ? conductivity : 1);
      stiffness.addElement(ends, LINE_STIFFNESS, share * conductivity * n);
      mass.addElement(ends, LINE_MASS, (share * density) / n);
    }
  }
  return { stiffness: stiffness.build(), mass: mass.build() };
}

/** Gives three fractures, two of which cross. */
export function threeFractures(n: number, conductivity: number): Fracture[] {
  const lines = [
    [0, 19, 8, 56],
    [1, 27, 8, 48],
    [0, 45, 32, 56],
  ];
  return lines.map(([upright, ...places]) => {
    const [at, from, to] = places.map((place) => Math.round((place * n) / 64));
    return { upright: upright === 1, at, from, to, conductivity };
  });
}
