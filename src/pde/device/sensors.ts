import {
  singleThread,
  local,
  loop,
  sum,
  table,
  vector,
  type Store,
  type Vector,
} from "../../kernel/index.ts";

export type Point = readonly [x: number, y: number];
/** Where a sensor is: a point, a time or an angle. */
export type Site = readonly number[];
/** This is the nodes that one sensor reads, with their weights. */
export type Stencil = [node: number, weight: number][];

/** Interpolates linearly on `cells` equal parts of the unit interval. */
export function linear(x: number, cells: number): Stencil {
  const i = Math.min(cells - 1, Math.floor(x * cells));
  return [
    [i, i + 1 - x * cells],
    [i + 1, x * cells - i],
  ];
}

export const bilinear = ([x, y]: Site, cells: number): Stencil =>
  linear(y, cells).flatMap(([j, t]) =>
    linear(x, cells).map(([i, s]): Stencil[number] => [j * (cells + 1) + i, s * t]),
  );

/** This reads a nodal field. All the stencils must be of one size. */
export class Sensors {
  readonly count: number;
  private readonly nodes: Vector;
  private readonly weights: Vector;
  private readonly size: number;

  constructor(
    stencils: Stencil[],
    private readonly nodeCount: number,
  ) {
    [this.count, this.size] = [stencils.length, stencils[0].length];
    [this.nodes, this.weights] = [0, 1].map((part) => table(stencils.flat().map((entry) => entry[part])));
  }

  read(field: Vector): Vector {
    const { nodes, weights, size } = this;
    return vector(this.count, (sensor) =>
      sum([sensor.mul(size), sensor.add(1).mul(size)], (k) =>
        weights.at(k).mul(field.at(nodes.at(k).toInt())),
      ),
    );
  }

  /** Gives the transpose of `read`: a nodal source with the given strength at each sensor. */
  spread(strengths: Vector): Store {
    const { nodes, weights, size } = this;
    const source = local(this.nodeCount);
    source.fill(0);
    // Neighbouring sensors can share a node.
    singleThread(() =>
      loop(nodes.length, (k) =>
        source.increment(nodes.at(k).toInt(), weights.at(k).mul(strengths.at(k.div(size)))),
      ),
    );
    return source;
  }
}
