/** This module holds the media that the lab offers. */
import type { Entry } from "../../entries/entry.ts";
import { param, type Params, type ValuesOf } from "../../entries/params.ts";
import { hostRandom } from "../../kernel/lib/host-random.ts";
import { range, type Vector } from "../../numerics/algebra/vectors.ts";
import { tabulate } from "../../numerics/arrays.ts";
import * as media from "../../pde/multiscale/media.ts";
import {
  karhunenLoeve,
  logNormal,
  sphericalField,
  type Expansion,
} from "../../pde/multiscale/random-media.ts";
import type { Medium } from "./task.ts";

export interface CoefficientEntry<P extends Params = Params> extends Pick<
  Entry<P>,
  "id" | "name" | "about" | "params"
> {
  build(n: number, params: ValuesOf<P>, extras: { seed: number; pixels: Uint8Array }): Vector;
}

const coefficient = <P extends Params>(entry: CoefficientEntry<P>) => entry as unknown as CoefficientEntry;

/** Beyond this, rounding error in float64 reaches the errors that the methods attain. */
const MAX_CONTRAST = 1e6;

const contrast = (initial: number, min = 1) =>
  param.real("Contrast", { min, max: MAX_CONTRAST, default: initial, log: true });
const length = (label: string, initial: number) =>
  param.real(label, { min: 0.01, max: 1, default: initial, log: true });

/** Below 1, the features are barriers. */
const twoValued = (
  id: string,
  name: string,
  about: string,
  build: (n: number, contrast: number, pixels: Uint8Array) => Vector,
) =>
  coefficient({
    id,
    name,
    about,
    params: { contrast: contrast(1e4, 1e-4) },
    build: (n, params, { pixels }) => build(n, params.contrast, pixels),
  });

const RIPPLES_CONTRAST = 18;

export const coefficients = [
  twoValued(
    "channels",
    "Channels",
    "Straight channels that cross many blocks, and small inclusions.",
    (n, c) => media.channels(n, c),
  ),
  twoValued(
    "inset-channels",
    "Inset channels",
    "The channels, kept an eighth away from the boundary.",
    (n, c) => media.channels(n, c, true),
  ),
  twoValued(
    "meanders",
    "Winding channels",
    "Four channels that wind across the grid lines, and inclusions.",
    media.meanders,
  ),
  twoValued("bars", "Bars", "Two bars and an inclusion in every ten cells.", media.bars),
  coefficient({
    id: "periodic",
    name: "Periodic",
    about: "Hou and Wu's oscillating medium. The contrast is that of each of its factors.",
    params: {
      contrast: contrast(19),
      period: param.real("Period ε", { min: 0.004, max: 1, default: 0.08, log: true }),
    },
    build: (n, { contrast: c, period }) => media.periodic(n, period, (2 * (c - 1)) / (c + 1)),
  }),
  coefficient({
    id: "ripples",
    name: "Ripples",
    about: "Smooth waves of four periods that the blocks do not share.",
    params: { contrast: contrast(RIPPLES_CONTRAST) },
    build: (n, { contrast: c }) =>
      media.ripples(n).map((k) => k ** (Math.log(c) / Math.log(RIPPLES_CONTRAST))),
  }),
  coefficient({
    id: "log-normal",
    name: "Log-normal",
    about: "The exponential of a Gaussian field with a spherical covariance, stretched to the contrast.",
    params: {
      contrast: contrast(1000),
      across: length("Correlation across", 0.4),
      up: length("Correlation up", 0.08),
    },
    build: (n, { contrast: c, across, up }, { seed }) =>
      media.stretched(sphericalField(n, [across, up], hostRandom(seed).normal), c),
  }),
  coefficient({
    id: "layered",
    name: "Layered",
    about: "Dipping layers, cut by a fault.",
    params: { contrast: contrast(media.LAYERED_CONTRAST) },
    build: (n, { contrast: c }) => media.layered(n, c),
  }),
  twoValued("painted", "Painted", "Draw your own channels. The picture is kept in the link.", media.painted),
];

/** Any medium may be multiplied by a log-normal factor, with the covariance σ²·exp(−d²/η²). */
export const RANDOM_FACTOR = {
  variance: param.real("Variance σ²", { min: 0, max: 5, default: 0 }),
  length: length("Correlation length η", 0.5),
  terms: param.integer("Karhunen–Loève terms", { min: 1, max: 128, default: 13, log: true }),
  seed: param.integer("Seed", { min: 0, max: Number.MAX_SAFE_INTEGER, default: 1 }),
};

export function mediumOf(
  median: Vector,
  { variance, length: eta, terms, seed }: ValuesOf<typeof RANDOM_FACTOR>,
): Medium {
  let expansion: Expansion | undefined;
  const draw = (k: number) => {
    if (variance === 0) return median;
    expansion ??= karhunenLoeve(Math.sqrt(median.length), { variance, lengths: [eta, eta] }, terms);
    return logNormal(median, expansion, tabulate(terms, hostRandom(seed, 1 + k).normal));
  };
  return {
    kappa: draw(0),
    median,
    training: (count) => range(variance === 0 ? 1 : count).map((k) => draw(1 + k)),
  };
}
