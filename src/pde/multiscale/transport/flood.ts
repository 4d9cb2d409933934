/** Water displaces oil: a pressure solve, and then upwind transport of the saturation, in turn. */
import { dot, filled, gather, largest, type Vector } from "../../../numerics/algebra/vectors.ts";
import { linspace } from "../../../numerics/arrays.ts";
import { Unsolvable } from "../core/failure.ts";
import type { Darcy, Flow, Velocity } from "../mixed/flow.ts";
import { coarsened, networkOf, received, type Network } from "./network.ts";

/** Gives quadratic relative permeabilities, for oil that is `ratio` times as viscous as water. */
export function fluidsOf(ratio: number) {
  const mobility = (S: number) => S * S + ((1 - S) * (1 - S)) / ratio;
  const slope = (S: number) => (2 * S * (1 - S)) / (ratio * mobility(S) ** 2);
  return {
    mobility,
    fraction: (S: number) => (S * S) / mobility(S),
    slope,
    steepest: 1.001 * largest(linspace(0, 1, 2001).map(slope)),
  };
}

export type Fluids = ReturnType<typeof fluidsOf>;

/** Gives the longest explicit step that keeps the saturation between 0 and 1. */
export const courantStep = ({ volumes, outflow }: Network, { steepest }: Fluids) =>
  1 / (steepest * largest(outflow.map((rate, at) => rate / volumes[at])));

const MAX_SUBSTEPS = 1e5;

export function substepsOf(duration: number, longest: number): number {
  const count = Math.ceil(duration / longest);
  if (!(count <= MAX_SUBSTEPS))
    throw new Unsolvable(
      `The velocity is so large that transport would need over ${MAX_SUBSTEPS} steps between pressure solves. Lower the contrast, or take another solver.`,
    );
  return count;
}

/** The step is taken in place. What is injected is water. */
export function upwindStep(
  network: Network,
  { fraction }: Fluids,
  S: Vector,
  step: number,
  carried = filled(S.length),
): void {
  const { volumes, injection, outflow } = network;
  for (let at = 0; at < S.length; at++) carried[at] = fraction(S[at]);
  for (let at = 0; at < S.length; at++)
    S[at] +=
      (step / volumes[at]) * (injection[at] + received(network, at, carried) - outflow[at] * carried[at]);
}

function advect(network: Network, fluids: Fluids, S: Vector, duration: number): Vector {
  const count = substepsOf(duration, courantStep(network, fluids));
  const carried = filled(S.length);
  for (let k = 0; k < count; k++) upwindStep(network, fluids, S, duration / count, carried);
  return S;
}

/** Advances its own state, which starts without water, and gives the saturation of the cells. */
export type Transport = (network: Network, duration: number, flux: Vector) => Vector;

export function fineTransport(fluids: Fluids): Transport {
  let S: Vector | undefined;
  return (network, duration) =>
    advect(network, fluids, (S ??= filled(network.volumes.length)), duration).slice();
}

/** Each region has one saturation. */
export function coarseTransport(fluids: Fluids, labels: Int32Array, net: boolean): Transport {
  const transport = fineTransport(fluids);
  return (network, duration, flux) =>
    gather(transport(coarsened(network, labels, net), duration, flux), labels);
}

export interface FloodState extends Velocity {
  saturation: Vector;
  /** This is the share of oil in what is produced. */
  oilCut: number;
}

/** Yields after each of `steps` pressure solves, which together inject `volumes` pore volumes. */
export function* flood(
  flow: Flow,
  darcy: Darcy,
  transport: Transport,
  fluids: Fluids,
  volumes: number,
  steps: number,
): Generator<FloodState> {
  let saturation = filled(flow.kappa.length);
  const ones = filled(saturation.length, 1);
  for (let k = 0; k < steps; k++) {
    const velocity = darcy(saturation.map(fluids.mobility));
    const network = networkOf(flow, velocity.flux);
    saturation = transport(network, volumes / steps / dot(ones, network.injection), velocity.flux);
    const oilCut =
      1 - dot(network.production, saturation.map(fluids.fraction)) / dot(network.production, ones);
    yield { ...velocity, saturation, oilCut };
  }
}
