/** This module holds a coarse grid as any division of the cells into connected regions. */
import { range } from "../../../numerics/algebra/vectors.ts";
import { mean } from "../../../numerics/arrays.ts";
import { blockOfCell, type Grid, type Site } from "../core/grid.ts";
import { facesOf, isUpright, OUTSIDE } from "./faces.ts";
import { cellOrder } from "./flow.ts";

/** These are the faces between two regions, or between one and an open side. */
export interface Interface {
  regions: number[];
  faces: number[];
  home: Site;
}

export interface Regions {
  /** This holds the region of each cell. */
  labels: Int32Array;
  cells: Int32Array[];
  centres: Site[];
  interfaces: Interface[];
}

export const blockLabels = (grid: Grid) =>
  Int32Array.from(range(grid.n ** 2), (cell) => blockOfCell(grid, cell));

export function regionsOf(grid: Grid, open: boolean, labels: Int32Array = blockLabels(grid)): Regions {
  const { n, r } = grid;
  const { tail, head } = facesOf(n);
  const members: number[][] = [];
  for (const cell of cellOrder(n)) (members[labels[cell]] ??= []).push(cell);
  const shared = new Map<string, Omit<Interface, "home">>();
  tail.forEach((from, face) => {
    const regions = [from, head[face]].filter((cell) => cell !== OUTSIDE).map((cell) => labels[cell]);
    if (regions.length === 1 ? !(open && isUpright(n, face)) : regions[0] === regions[1]) return;
    const key = `${regions.sort((a, b) => a - b)} ${from === OUTSIDE}`;
    if (!shared.has(key)) shared.set(key, { regions, faces: [] });
    shared.get(key)!.faces.push(face);
  });
  const centreOf = (points: Site[]): Site => [
    mean(points.map(([x]) => x)) / r,
    mean(points.map(([, y]) => y)) / r,
  ];
  const ofCell = (cell: number): Site => [(cell % n) + 0.5, Math.floor(cell / n) + 0.5];
  const ofFace = (face: number): Site =>
    isUpright(n, face)
      ? [face % (n + 1), Math.floor(face / (n + 1)) + 0.5]
      : [(face % n) + 0.5, Math.floor(face / n) - n - 1];
  return {
    labels,
    cells: members.map((cells) => Int32Array.from(cells)),
    centres: members.map((cells) => centreOf(cells.map(ofCell))),
    interfaces: [...shared.values()].map((each) => ({ ...each, home: centreOf(each.faces.map(ofFace)) })),
  };
}
