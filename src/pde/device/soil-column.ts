/** This module implements rain on a column of van Genuchten soil that stands on a water table, in centimetres and days. */
import { int, local, loop, real, vector, type Real, type Store } from "../../kernel/index.ts";

export const COLUMN = { cells: 10, height: 10, step: 0.25, steps: 4, sweeps: 6 };
/** One sweep may change the head by this much. A dry soil would overshoot. */
const MAX_CHANGE = 20;

export type Texture = Record<"residual" | "saturated" | "alpha" | "n" | "conductivity", Real>;

function laws({ residual, saturated, alpha, n, conductivity }: Texture, head: Real) {
  const s = head.neg().mul(alpha).max(1e-20);
  const rise = head.lt(0).select(s.log().mul(n.sub(1)).exp(), 0);
  const base = rise.mul(s).add(1);
  const share = base.log().mul(real(1).div(n).sub(1)).exp();
  const range = saturated.sub(residual);
  return {
    content: residual.add(range.mul(share)),
    capacity: range.mul(n.sub(1)).mul(alpha).mul(rise).mul(share).div(base),
    conductivity: conductivity.mul(share.sqrt()).mul(real(1).sub(rise.mul(share)).square()),
  };
}

/**
 * Starts from rest, and takes the mass-conserving Picard sweeps of Celia et al. (1990). Gives each cell's water, from
 * the bottom, and all that drained.
 */
export function soilColumn(
  texture: Texture,
  rain: number,
  sweeps = COLUMN.sweeps,
): { content: Store; drained: Real } {
  const { cells, height, step, steps } = COLUMN;
  const head = vector(cells, (i) => i.toReal().add(0.5).mul(-height)).stored();
  const [content, capacity, conductivity, before, upper, change] = [0, 1, 2, 3, 4, 5].map(() => local(cells));
  // These hold each face's conductance, and the flux up through it. Face i is below cell i.
  const conductance = local(cells + 1);
  const flux = local(cells + 1);
  const drained = local(1);
  const update = () =>
    loop(cells, (i) => {
      const now = laws(texture, head.at(i));
      content.set(i, now.content);
      capacity.set(i, now.capacity);
      conductivity.set(i, now.conductivity);
      const lowest = i.eq(0);
      const under = i.sub(1).max(0);
      const mean = now.conductivity.add(lowest.select(texture.conductivity, conductivity.at(under))).mul(0.5);
      conductance.set(i, mean.mul(lowest.select(2 / height, 1 / height)));
      flux.set(
        i,
        conductance
          .at(i)
          .mul(lowest.select(0, head.at(under)).sub(head.at(i)))
          .sub(mean),
      );
    });
  conductance.set(cells, 0);
  flux.set(cells, -rain);
  drained.set(0, 0);
  update();
  loop(steps, () => {
    loop(cells, (i) => before.set(i, content.at(i)));
    loop(sweeps, () => {
      // This is Thomas's algorithm.
      loop(cells, (i) => {
        const below = conductance.at(i);
        const above = conductance.at(i.add(1));
        const under = i.sub(1).max(0);
        const [carried, load] = [upper, change].map((values) =>
          i.eq(0).select(0, values.at(under)).mul(below),
        );
        const pivot = capacity
          .at(i)
          .mul(height / step)
          .add(below)
          .add(above)
          .sub(carried);
        const defect = before
          .at(i)
          .sub(content.at(i))
          .mul(height / step)
          .add(flux.at(i))
          .sub(flux.at(i.add(1)));
        upper.set(i, above.div(pivot));
        change.set(i, defect.add(load).div(pivot));
      });
      loop(cells, (k) => {
        const i = int(cells - 1).sub(k);
        change.increment(i, upper.at(i).mul(change.at(i.add(1).min(cells - 1))));
        head.increment(i, change.at(i).max(-MAX_CHANGE).min(MAX_CHANGE));
      });
      update();
    });
    drained.increment(0, flux.at(0).mul(-step));
  });
  return { content, drained: drained.at(0) };
}
