import {
  singleThread,
  local,
  loop,
  table,
  type Int,
  type Real,
  type Store,
  type Vector,
} from "../../kernel/index.ts";
import { BandMatrix } from "./banded.ts";
import type { FinMesh } from "./fin-mesh.ts";

export const BIOT = 0.1;

/**
 * This solves −∇·(eᵘ∇p) = 0 by nodal finite volumes, on a fin that takes in unit flux at its root and is cooled
 * elsewhere.
 */
export class Fin {
  private readonly stiffness: BandMatrix;
  private readonly conductance: Store;
  private readonly columns: Record<"low" | "high" | "midpoint", Vector>;

  /** `u` is given on the mesh's two grids. */
  constructor(
    private readonly mesh: FinMesh,
    private readonly u: Vector,
  ) {
    const { edges, nodes, cooled, halfBandwidth } = mesh;
    const [low, high] = [0, 1].map((end) => table(edges.map(({ ends }) => ends[end])));
    const midpoint = table(edges.map((edge) => edge.midpoint));
    this.columns = { low, high, midpoint };
    this.conductance = table(edges.map(({ width }) => width))
      .map((width, e) => u.at(midpoint.at(e).toInt()).exp().mul(width))
      .stored();

    const stiffness = (this.stiffness = new BandMatrix(nodes.length, halfBandwidth));
    stiffness.setDiagonal(table(cooled).scale(BIOT));
    this.overEdges((a, b, k) => {
      stiffness.column(a).increment(0, k);
      stiffness.column(b).increment(0, k);
      stiffness.column(a).set(b.sub(a), k.neg());
    });
    stiffness.factorise();
  }

  temperature(): Store {
    const inflow = table(this.mesh.root);
    const cooled = table(this.mesh.cooled);
    const p = inflow.stored();
    this.stiffness.solve(p);
    // The cooling is so weak that float32 loses it beside the conductances. One refinement by fluxes brings it back.
    const residual = inflow.sub(p.times(cooled).scale(BIOT)).stored();
    this.overEdges((a, b, k) => {
      const flux = p.at(a).sub(p.at(b)).mul(k);
      residual.increment(a, flux.neg());
      residual.increment(b, flux);
    });
    this.stiffness.solve(residual);
    p.accumulate(residual);
    return p;
  }

  /** Gives the derivative of source·p with respect to u, by one adjoint solve that overwrites `source`. */
  sensitivity(p: Vector, source: Store): Store {
    this.stiffness.solve(source);
    const result = local(this.u.length);
    result.fill(0);
    this.overEdges((a, b, k, e) =>
      result.set(
        this.columns.midpoint.at(e).toInt(),
        k.mul(p.at(a).sub(p.at(b))).mul(source.at(b).sub(source.at(a))),
      ),
    );
    return result;
  }

  private overEdges(visit: (low: Int, high: Int, conductance: Real, edge: Int) => void): void {
    const { low, high } = this.columns;
    singleThread(() =>
      loop(low.length, (e) => visit(low.at(e).toInt(), high.at(e).toInt(), this.conductance.at(e), e)),
    );
  }
}
