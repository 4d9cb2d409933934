/** Water is pushed from the left side to the right. Time is in pore volumes injected, and transport is explicit and upwind. */
import { max } from "d3-array";
import {
  requireThat,
  forEach,
  largest,
  local,
  loop,
  real,
  sum,
  variable,
  vector,
  when,
  type Real,
  type Store,
  type Vector,
} from "../../kernel/index.ts";
import { linspace } from "../../numerics/arrays.ts";
import { atLattice, behind, outflowOf, volumesOf, type Scheme } from "./lattice.ts";

/** This is the time between two readings. */
export const INTERVAL = 0.02;
const COURANT = 0.9;
/**
 * These bound the steps in an interval. The least usually binds on a coarse lattice, which keeps its readings smooth in
 * the field.
 */
const SUBSTEPS = { least: 3, max: 400 };
/** When the mobility changes, the pressure is solved again after this many intervals. */
const REFRESH = 5;

/** Gives the oil cut after each interval. `ratio` is oil's viscosity over water's; without it there is one phase. */
export function waterflood(
  { side, prepare }: Scheme,
  intervals: number,
  ratio?: number,
): (logK: Vector) => Store {
  const count = side * side;
  const free = atLattice(side, (i) => Number(i % (side - 1) > 0));
  const inlet = atLattice(side, (i) => Number(i === 0));
  const ramp = atLattice(side, (i) => 1 - i / (side - 1));
  const volumes = volumesOf(side);
  const mobilityOf = (s: Real) => s.square().mul(ratio!).add(real(1).sub(s).square());
  const fractionOf = (s: Real) => (ratio ? s.square().mul(ratio).div(mobilityOf(s)) : s);
  const steepest = ratio
    ? max(linspace(0, 1, 1001), (s) => (2 * ratio * s * (1 - s)) / (ratio * s * s + (1 - s) ** 2) ** 2)!
    : 1;

  return (logK) => {
    const networkOf = prepare(logK);
    const cuts = local(intervals);
    const saturation = local(count);
    // The array is padded, so that every node has four neighbours.
    const padded = local(count + 2 * side);
    const fraction = padded.slice(side, count);
    // Each node has the rates at which water comes from its left, right, below, above, and the inlet.
    const rates = local(5 * count);
    const produced = local(side);
    const fastest = variable(real(0));
    saturation.fill(0);
    padded.fill(0);

    function findRates(): void {
      const network = networkOf(ratio ? saturation.map(mobilityOf).stored() : undefined);
      const p = outflowOf(side, network.fluxes(ramp)).scale(-1).stored();
      network.solver(free)(p);
      p.accumulate(ramp);
      const [right, up] = network.fluxes(p);
      const outflow = outflowOf(side, [right, up]);
      const injected = sum(side, (j) => outflow.at(j.mul(side)));
      produced.assign(
        vector(side, (j) =>
          outflow
            .at(j.mul(side).add(side - 1))
            .neg()
            .max(0),
        ),
      );
      forEach(count, (node) => {
        const scale = real(1).div(injected.mul(volumes.at(node)));
        [
          behind(right, node, 1),
          right.at(node).neg(),
          behind(up, node, side),
          up.at(node).neg(),
          outflow.at(node).mul(inlet.at(node)),
        ].forEach((flux, k) => rates.set(node.mul(5).add(k), flux.max(0).mul(scale)));
      });
      fastest.set(
        largest(count, (node) =>
          [0, 1, 2, 3, 4].map((k) => rates.at(node.mul(5).add(k))).reduce((a, b) => a.add(b)),
        ),
      );
    }

    loop(intervals, (interval) => {
      when(interval.mod(ratio ? REFRESH : intervals).eq(0), findRates);
      const needed = fastest.get().mul((steepest * INTERVAL) / COURANT);
      requireThat(() => needed.lt(SUBSTEPS.max));
      const substeps = needed.min(SUBSTEPS.max).toInt().add(1).max(SUBSTEPS.least);
      const dt = real(INTERVAL).div(substeps.toReal());
      loop(substeps, () => {
        forEach(count, (node) => {
          const own = fraction.at(node);
          const upstream = [
            ...[-1, 1, -side, side].map((stride) => padded.at(node.add(side + stride))),
            real(1),
          ];
          const gain = upstream
            .map((f, k) => rates.at(node.mul(5).add(k)).mul(f.sub(own)))
            .reduce((a, b) => a.add(b));
          saturation.increment(node, gain.mul(dt));
        });
        fraction.assign(saturation.map(fractionOf));
      });
      const water = sum(side, (j) => produced.at(j).mul(fraction.at(j.mul(side).add(side - 1))));
      cuts.set(interval, real(1).sub(water.div(produced.sum())));
    });
    return cuts;
  };
}
