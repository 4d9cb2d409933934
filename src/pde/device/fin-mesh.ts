/** The right half of a fin is a network: a post [0, ½] × [0, 4], with plates [0, 3] × [j − ¼, j] for j = 1 to 4. */
import { greatest, minIndex, range } from "d3-array";
import { linspace, tabulate } from "../../numerics/arrays.ts";
import type { Grid } from "./cosine-field.ts";
import type { Point, Site } from "./sensors.ts";

export const FIN = { width: 3, height: 4, post: 0.5, plate: 0.25 };

export const inFin = (x: number, y: number) =>
  x > 0 && x < FIN.width && y > 0 && y < FIN.height && (x < FIN.post || Math.ceil(y) - y < FIN.plate);

export interface FinEdge {
  /** The lower number comes first. */
  ends: [number, number];
  /** This is the width of its control volume, in cells. */
  width: number;
  /** This is its midpoint's place in the two grids, laid end to end. */
  midpoint: number;
}

/** Gives the order of Cuthill and McKee (1969), which numbers neighbours closely. */
function breadthFirst(neighbours: number[][], root: number): number[] {
  const order = new Set([root]);
  for (const node of order) for (const next of neighbours[node]) order.add(next);
  return [...order];
}

export class FinMesh {
  readonly nodes: Point[];
  readonly edges: FinEdge[];
  /** These hold each node's length of the root, and of the cooled boundary. */
  readonly root: Float64Array;
  readonly cooled: Float64Array;
  readonly halfBandwidth: number;
  /** These are the midpoints of the horizontal and of the vertical edges of the whole box. */
  readonly grids: Grid[];

  /** `density` is cells to a unit of length: a multiple of 4. */
  constructor(density: number) {
    const across = FIN.width * density;
    const up = FIN.height * density;
    const filled = (i: number, j: number) => Number(inFin((i + 0.5) / density, (j + 0.5) / density));
    const place = (k: number): Point => [
      (k % (across + 1)) / density,
      Math.floor(k / (across + 1)) / density,
    ];
    const links = range((across + 1) * (up + 1))
      .flatMap((k) => {
        const i = k % (across + 1);
        const j = Math.floor(k / (across + 1));
        return [
          { ends: [k, k + 1], width: (filled(i, j) + filled(i, j - 1)) / 2, midpoint: j * across + i },
          {
            ends: [k, k + across + 1],
            width: (filled(i, j) + filled(i - 1, j)) / 2,
            midpoint: across * (up + 1) + k,
          },
        ];
      })
      .filter(({ width }) => width > 0);

    const neighbours = range((across + 1) * (up + 1)).map((): number[] => []);
    for (const {
      ends: [a, b],
    } of links) {
      neighbours[a].push(b);
      neighbours[b].push(a);
    }
    const order = breadthFirst(neighbours, neighbours.length - 1).reverse();
    const numberOf = new Map(order.map((k, number) => [k, number]));
    this.nodes = order.map(place);
    this.edges = links.map((link) => ({
      ...link,
      ends: link.ends.map((k) => numberOf.get(k)!).sort((a, b) => a - b) as FinEdge["ends"],
    }));
    this.halfBandwidth = greatest(this.edges.map(({ ends }) => ends[1] - ends[0]))!;

    [this.root, this.cooled] = [new Float64Array(order.length), new Float64Array(order.length)];
    for (const { ends } of this.edges.filter(({ width }) => width < 1)) {
      const along = (axis: number) => ends.every((node) => this.nodes[node][axis] === 0);
      // Nothing crosses the line of symmetry.
      if (!along(0)) for (const node of ends) (along(1) ? this.root : this.cooled)[node] += 0.5 / density;
    }
    const midpoints = (cells: number) => tabulate(cells, (i) => (i + 0.5) / density);
    this.grids = [
      { xs: midpoints(across), ys: linspace(0, FIN.height, up + 1) },
      { xs: linspace(0, FIN.width, across + 1), ys: midpoints(up) },
    ];
  }

  nearest([x, y]: Site): number {
    return minIndex(this.nodes, (node) => (node[0] - Math.abs(x)) ** 2 + (node[1] - y) ** 2);
  }
}
