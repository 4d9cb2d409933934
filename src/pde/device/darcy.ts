import {
  bool,
  real,
  type Bool,
  forEach,
  forEachCell,
  local,
  vector,
  type Int,
  type Real,
  type Store,
  type Vector,
} from "../../kernel/index.ts";
import { linspace, tabulate } from "../../numerics/arrays.ts";
import { BandMatrix } from "./banded.ts";
import type { Grid } from "./cosine-field.ts";

/** This is something for each horizontal and each vertical edge of the mesh. */
export interface Edges<T> {
  horizontal: T;
  vertical: T;
}

export function edgeMidpoints(cells: number): Edges<Grid> {
  const nodes = linspace(0, 1, cells + 1);
  const midpoints = tabulate(cells, (i) => (i + 0.5) / cells);
  return { horizontal: { xs: midpoints, ys: nodes }, vertical: { xs: nodes, ys: midpoints } };
}

export interface Conditions {
  source?: number;
  /** These give the pressure along the bottom and the top, as a function of x. It is zero where none is given. */
  bottom?(x: Real): Real;
  top?(x: Real): Real;
  /** The sides have either no flux or zero pressure. */
  sides: "sealed" | "drained";
}

/**
 * This solves −∇·(eᵘ∇p) = source on the unit square, by nodal five-point finite volumes. Node (i, j) is entry j ·
 * (cells + 1) + i, so the unknowns are contiguous.
 */
export class Darcy {
  private readonly side: number;
  private readonly stiffness: BandMatrix;

  /** Takes over `conductance`, which comes in holding u at the edge midpoints. */
  constructor(
    private readonly cells: number,
    private readonly conditions: Conditions,
    private readonly conductance: Edges<Store>,
  ) {
    const side = (this.side = cells + 1);
    const { horizontal, vertical } = conductance;
    horizontal.assign(horizontal.map((u) => u.exp()));
    // The control volumes along the sides are half as wide.
    vertical.assign(vertical.map((u, e) => u.exp().mul(e.mod(side).mod(cells).eq(0).select(0.5, 1))));

    this.stiffness = new BandMatrix(side * (cells - 1), side);
    forEachCell(cells - 1, side, (row, i, unknown) => {
      const west = i.gt(0).select(horizontal.at(row.add(1).mul(cells).add(i).sub(1)), 0);
      const east = i.lt(cells).select(horizontal.at(row.add(1).mul(cells).add(i)), 0);
      const south = vertical.at(unknown);
      const north = vertical.at(unknown.add(side));
      const column = this.stiffness.column(unknown);
      column.fill(0);
      column.set(0, west.add(east).add(south).add(north));
      column.set(
        1,
        this.isFree(i)
          .and(this.isFree(i.add(1)))
          .select(east.neg(), 0),
      );
      column.set(side, north.neg());
    });
    this.stiffness.factorise();
  }

  /** Gives the pressure at every node. */
  pressure(): Store {
    const { cells, side } = this;
    const { source = 0, bottom = () => real(0), top = () => real(0) } = this.conditions;
    const p = local(side * side);
    p.assign(
      vector(p.length, (node) =>
        node
          .mod(side)
          .mod(cells)
          .eq(0)
          .select(0.5, 1)
          .mul(source / cells ** 2),
      ),
    );
    forEach(side, (i) => {
      const x = i.toReal().div(cells);
      p.set(i, bottom(x));
      p.set(i.add(cells * side), top(x));
      p.increment(i.add(side), this.conductance.vertical.at(i).mul(bottom(x)));
      p.increment(
        i.add((cells - 1) * side),
        this.conductance.vertical.at(i.add((cells - 1) * side)).mul(top(x)),
      );
    });
    this.solveInterior(p);
    return p;
  }

  /** Gives the derivative of source·p with respect to u on each edge, by one adjoint solve that overwrites `source`. */
  sensitivity(p: Vector, source: Store): Edges<Vector> {
    const { cells, side } = this;
    source.row(0, side).fill(0);
    source.row(cells, side).fill(0);
    this.solveInterior(source);
    const across = (k: Store, start: (edge: Int) => Int, stride: number) =>
      vector(k.length, (edge) => {
        const drop = (field: Vector) => field.at(start(edge).add(stride)).sub(field.at(start(edge)));
        return k.at(edge).mul(drop(p)).mul(drop(source)).neg();
      }).stored();
    return {
      horizontal: across(this.conductance.horizontal, (edge) => edge.add(edge.div(cells)), 1),
      vertical: across(this.conductance.vertical, (edge) => edge, side),
    };
  }

  /** Says whether the nodes of a column are unknowns. A drained side's are coupled only to each other, and get no load. */
  private isFree(column: Int): Bool {
    return this.conditions.sides === "sealed" ? bool(true) : column.mod(this.cells).gt(0);
  }

  private solveInterior(nodal: Store): void {
    const loads = nodal.slice(this.side, this.stiffness.size);
    loads.assign(loads.map((load, node) => this.isFree(node.mod(this.side)).select(load, 0)));
    this.stiffness.solve(loads);
  }
}
