/** This module implements steady transport, v·∇c = s, by upwind sweeps in the order of the flow. */
import { filled, type Vector } from "../../../numerics/algebra/vectors.ts";
import { flowOrder, received, type Network } from "./network.ts";

/** Only loops in the flow need a second sweep. */
const MAX_SWEEPS = 2000;

function sweep(network: Network, supply: Vector, ceiling: number): Vector {
  const order = flowOrder(network);
  const c = filled(supply.length);
  for (let k = 0, change = Infinity; k < MAX_SWEEPS && change > 1e-10; k++) {
    change = 0;
    for (const at of order) {
      const value = Math.min(
        ceiling,
        (supply[at] + received(network, at, c)) / (network.outflow[at] || Number.MIN_VALUE),
      );
      change = Math.max(change, Math.abs(value - c[at]) / (value || 1));
      c[at] = value;
    }
  }
  return c;
}

/** Gives the time since injection, in pore volumes injected. Stagnant cells stop at `ceiling`. */
export function timeOfFlight(network: Network, ceiling = 1e3): Vector {
  const rate = network.injection.reduce((all, each) => all + each);
  return sweep(
    network,
    network.volumes.map((volume) => rate * volume),
    ceiling,
  );
}

/** Gives the share of the fluid that was injected at the volumes marked with 1. */
export const tracer = (network: Network, marked: Vector) =>
  sweep(
    network,
    network.injection.map((rate, at) => rate * marked[at]),
    1,
  );
