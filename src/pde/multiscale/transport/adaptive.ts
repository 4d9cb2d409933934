/**
 * This module implements adaptive multiscale transport (Aarnes and Efendiev 2006): fine steps at the front, and stored
 * profiles elsewhere.
 */
import { combine, filled, gather, range, type Vector } from "../../../numerics/algebra/vectors.ts";
import { mean } from "../../../numerics/arrays.ts";
import { blockCentres, cellsAround, grow, intersect, pointsOf, square, type Grid } from "../core/grid.ts";
import { OUTSIDE } from "../mixed/faces.ts";
import { blockLabels } from "../mixed/regions.ts";
import { courantStep, substepsOf, type Fluids, type Transport } from "./flood.ts";
import { flowOrder, forEachLink, networkFrom, received, type Network } from "./network.ts";

/** Solves S + a·f(S) = b by Newton's method, within a bracket that shrinks. */
function implicitSaturation({ fraction, slope }: Fluids, a: number, b: number, guess: number): number {
  let low = 0;
  let high = 1;
  let S = guess;
  for (let k = 0; k < 60; k++) {
    const excess = S + a * fraction(S) - b;
    if (Math.abs(excess) < 1e-9) break;
    if (excess > 0) high = S;
    else low = S;
    S -= excess / (1 + a * slope(S));
    if (!(S > low && S < high)) S = (low + high) / 2;
  }
  return S;
}

/** Takes a backward Euler step of `cells`, which are in the order of the flow, in place. `carried` is f(S). */
function implicitStep(
  network: Network,
  fluids: Fluids,
  cells: ArrayLike<number>,
  S: Vector,
  carried: Vector,
  step: number,
): void {
  for (let k = 0; k < cells.length; k++) {
    const at = cells[k];
    const scale = step / network.volumes[at];
    S[at] = implicitSaturation(
      fluids,
      scale * network.outflow[at],
      S[at] + scale * (network.injection[at] + received(network, at, carried)),
      S[at],
    );
    carried[at] = fluids.fraction(S[at]);
  }
}

const SNAPSHOTS = 48;

/** Floods every block by itself, with water at its inflow. Gives the profile of a block that has a certain mean. */
function profilesOf(network: Network, fluids: Fluids, labels: Int32Array, blocks: Int32Array[]) {
  const apart = networkFrom(network.volumes, (link) => {
    forEachLink(network, (from, to, rate) => {
      if (labels[from] === labels[to]) return link(from, to, rate);
      link(from, OUTSIDE, rate);
      link(OUTSIDE, to, rate);
    });
    network.injection.forEach((rate, at) => link(OUTSIDE, at, rate));
    network.production.forEach((rate, at) => link(at, OUTSIDE, rate));
  });
  const order = flowOrder(apart);
  const S = filled(labels.length);
  const carried = filled(labels.length);
  const first = courantStep(network, fluids);
  const history = range(SNAPSHOTS).map((k) => {
    if (k > 0) implicitStep(apart, fluids, order, S, carried, first * 1.25 ** k);
    return k < SNAPSHOTS - 1 ? S.slice() : filled(S.length, 1);
  });
  return blocks.map((cells) => {
    const profiles = history.map((snapshot) => gather(snapshot, cells));
    const means = profiles.map(mean);
    return (wanted: number) => {
      const level = Math.min(1, Math.max(0, wanted));
      const k = Math.max(
        1,
        means.findIndex((each) => each >= level),
      );
      const share = (level - means[k - 1]) / (means[k] - means[k - 1] || 1);
      return combine([profiles[k - 1], profiles[k]], [1 - share, share]);
    };
  });
}

/** Inflow to a block lags by a step, so steps stay within this many explicit ones. */
const COURANT = 3;

/** A block is at the front if its mean differs from a neighbour's by `threshold`. `onStep` is told the share that were. */
export function adaptiveTransport(
  grid: Grid,
  fluids: Fluids,
  threshold: number,
  onStep?: (share: number) => void,
): Transport {
  const { n, N } = grid;
  const boxes = blockCentres(grid).map((centre) => cellsAround(grid, centre));
  const labels = blockLabels(grid);
  const blocks = boxes.map((box) => pointsOf(box, n));
  let S = filled(n * n);
  let profiles: ReturnType<typeof profilesOf> | undefined;
  return (network, duration) => {
    profiles ??= profilesOf(network, fluids, labels, blocks);
    const rank = new Int32Array(n * n);
    flowOrder(network).forEach((cell, k) => (rank[cell] = k));
    const halos = boxes.map((box) =>
      pointsOf(intersect(grow(box, 1), square(0, n)), n).sort((a, b) => rank[a] - rank[b]),
    );
    const count = substepsOf(duration, COURANT * courantStep(network, fluids));
    const step = duration / count;
    for (let k = 0; k < count; k++) {
      const carried = S.map(fluids.fraction);
      const means = blocks.map((cells) => mean(gather(S, cells)));
      const next = S.slice();
      const trial = S.slice();
      const trialCarried = carried.slice();
      const atFront = means.map((own, block) => {
        const beside = [
          block - N,
          block + N,
          block % N > 0 ? block - 1 : -1,
          block % N < N - 1 ? block + 1 : -1,
        ];
        return beside.some((other) => Math.abs(means[other] - own) >= threshold);
      });
      blocks.forEach((cells, block) => {
        if (atFront[block]) {
          implicitStep(network, fluids, halos[block], trial, trialCarried, step);
          for (const cell of cells) next[cell] = trial[cell];
          for (const cell of halos[block]) {
            trial[cell] = S[cell];
            trialCarried[cell] = carried[cell];
          }
          return;
        }
        let gain = 0;
        for (const at of cells)
          gain += network.injection[at] + received(network, at, carried) - network.outflow[at] * carried[at];
        if (gain !== 0)
          profiles!
            [block](means[block] + step * gain * N * N)
            .forEach((value, p) => (next[cells[p]] = value));
      });
      onStep?.(mean(atFront.map(Number)));
      S = next;
    }
    return S;
  };
}
