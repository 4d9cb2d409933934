import { alone, local, loop, sum, table, vector, type Store, type Vector } from "../kernel/index.ts";

export type Point = readonly [x: number, y: number];

/** Point readings of a nodal field on the unit square, by bilinear interpolation. */
export class Sensors {
  private readonly nodes: number[] = [];
  private readonly weights: number[] = [];

  constructor(
    readonly points: readonly Point[],
    private readonly cells: number,
  ) {
    for (const point of points) {
      const [i, j] = point.map((x) => Math.min(cells - 1, Math.floor(x * cells)));
      const [s, t] = [point[0] * cells - i, point[1] * cells - j];
      const corner = j * (cells + 1) + i;
      this.nodes.push(corner, corner + 1, corner + cells + 1, corner + cells + 2);
      this.weights.push((1 - s) * (1 - t), s * (1 - t), (1 - s) * t, s * t);
    }
  }

  read(field: Vector): Vector {
    const [nodes, weights] = [table(this.nodes), table(this.weights)];
    return vector(this.points.length, (sensor) =>
      sum([sensor.mul(4), sensor.mul(4).add(4)], (k) => weights.at(k).mul(field.at(nodes.at(k).toInt()))),
    );
  }

  /** The transpose of `read`: a nodal source with the given strength at each sensor. */
  spread(strengths: Vector): Store {
    const [nodes, weights] = [table(this.nodes), table(this.weights)];
    const source = local((this.cells + 1) ** 2);
    source.fill(0);
    // Neighbouring sensors can share a node.
    alone(() =>
      loop(nodes.length, (k) =>
        source.increment(nodes.at(k).toInt(), weights.at(k).mul(strengths.at(k.div(4)))),
      ),
    );
    return source;
  }
}
