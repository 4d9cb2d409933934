/** A network is a flux seen from downstream: what each volume receives, and from where. */
import { Assembler, type Sparse } from "../../../numerics/algebra/sparse.ts";
import { filled, type Vector } from "../../../numerics/algebra/vectors.ts";
import { facesOf, OUTSIDE } from "../mixed/faces.ts";
import type { Flow } from "../mixed/flow.ts";

export interface Network {
  volumes: Vector;
  /** Row i holds the rates that volume i receives from others. */
  inflows: Sparse;
  /** Fluid is injected from wells and through the boundary. */
  injection: Vector;
  production: Vector;
  /** The outflow goes to other volumes, and to production. */
  outflow: Vector;
}

export function forEachLink(
  { inflows: { rows, starts, index, values } }: Network,
  visit: (from: number, to: number, rate: number) => void,
) {
  for (let to = 0; to < rows; to++)
    for (let p = starts[to]; p < starts[to + 1]; p++) visit(index[p], to, values[p]);
}

/** `connect` is given a function that adds a link. Either end may be `OUTSIDE`, and a negative rate runs backwards. */
export function networkFrom(
  volumes: Vector,
  connect: (link: (from: number, to: number, rate: number) => void) => void,
): Network {
  const links = new Assembler(volumes.length);
  const [injection, production, outflow] = [0, 1, 2].map(() => filled(volumes.length));
  connect(function link(from, to, rate): void {
    if (rate < 0) return link(to, from, -rate);
    if (rate === 0 || from === to) return;
    if (from === OUTSIDE) return void (injection[to] += rate);
    outflow[from] += rate;
    if (to === OUTSIDE) production[from] += rate;
    else links.add(to, from, rate);
  });
  return { volumes, inflows: links.build(), injection, production, outflow };
}

export function networkOf({ grid: { n }, source }: Flow, flux: Vector): Network {
  const { tail, head } = facesOf(n);
  return networkFrom(filled(n * n, n ** -2), (link) => {
    flux.forEach((rate, face) => link(tail[face], head[face], rate));
    source.forEach((rate, cell) => link(OUTSIDE, cell, rate));
  });
}

/**
 * Gives the network between regions. With `net`, opposite flows between two of them cancel, as they do in a coarse
 * velocity.
 */
export function coarsened(fine: Network, labels: Int32Array, net: boolean): Network {
  const count = labels.reduce((max, label) => Math.max(max, label)) + 1;
  const volumes = filled(count);
  const rates = new Map<number, number>();
  labels.forEach((label, cell) => (volumes[label] += fine.volumes[cell]));
  forEachLink(fine, (from, to, rate) => {
    const a = labels[from];
    const b = labels[to];
    const [key, sign] = net && a > b ? [b * count + a, -1] : [a * count + b, 1];
    if (a !== b) rates.set(key, (rates.get(key) ?? 0) + sign * rate);
  });
  return networkFrom(volumes, (link) => {
    rates.forEach((rate, key) => link(Math.floor(key / count), key % count, rate));
    labels.forEach((label, cell) => {
      link(OUTSIDE, label, fine.injection[cell]);
      link(label, OUTSIDE, fine.production[cell]);
    });
  });
}

/** Gives every volume after those that feed it, as far as the flow has no loops. */
export function flowOrder({ inflows: { rows, starts, index } }: Network): number[] {
  const order: number[] = [];
  const next: Int32Array = starts.slice();
  const seen: Uint8Array = new Uint8Array(rows);
  for (let root = 0; root < rows; root++) {
    const path = seen[root] ? [] : [root];
    while (path.length > 0) {
      const at = path.at(-1)!;
      seen[at] = 1;
      if (next[at] === starts[at + 1]) order.push(path.pop()!);
      else if (!seen[index[next[at]++]]) path.push(index[next[at] - 1]);
    }
  }
  return order;
}

/** Computes Σ rate·value over the links into one volume. */
export function received(
  { inflows: { starts, index, values } }: Network,
  at: number,
  carried: Vector,
): number {
  let sum = 0;
  for (let p = starts[at]; p < starts[at + 1]; p++) sum += values[p] * carried[index[p]];
  return sum;
}
