/** Point sources on a ring light a sound-soft obstacle, and only the modulus of the far field is heard. */
import { range } from "d3-array";
import { complex, type Complex } from "../../kernel/lib/complex.ts";
import {
  requireThat,
  forEach,
  hostFunction,
  int,
  local,
  table,
  vector,
  when,
  type Vector,
} from "../../kernel/index.ts";
import type { ForwardModel } from "../../pde/device/forward-model.ts";
import { Scatterer, pointSources } from "../../pde/device/nystrom.ts";
import { encloses, pointsIn, type Outline } from "../../pde/device/outline.ts";
import type { Point } from "../../pde/device/sensors.ts";
import { pixelsOf, type Raster } from "../display.ts";

export interface Experiment {
  outline: Outline;
  nodes: number;
  wavenumber: number;
  sources: Point[];
  /** These are the listeners' angles, in radians. */
  angles: number[];
}

export const onRing = (radius: number, angle: number): Point => [
  radius * Math.cos(angle),
  radius * Math.sin(angle),
];
export const ringOf = (radius: number, count: number) =>
  range(count).map((k) => onRing(radius, (2 * Math.PI * k) / count));

const scatter = ({ outline, nodes, wavenumber, sources }: Experiment, z: Vector) =>
  new Scatterer(outline, z, nodes, wavenumber, pointSources(wavenumber, sources), sources.length);

/** The readings go source by source. A curve that is not an obstacle's outline is refused unsolved. */
export function scatteringModel(experiment: Experiment): ForwardModel {
  const { outline, sources, angles } = experiment;
  const count = sources.length * angles.length;
  return {
    dim: outline.dim,
    count,
    solve(z) {
      const admitted = outline.admits(z, sources);
      const readings = local(count);
      requireThat(() => admitted);
      when(
        admitted,
        () => {
          const far = scatter(experiment, z).farField(angles);
          readings.assign(vector(count, (k) => far.at(k).abs()));
        },
        () => readings.fill(0),
      );
      return { readings };
    },
  };
}

/** Gives the first source's whole wave: its real parts, and then its imaginary ones. Both are NaN inside the obstacle. */
export function waveField(experiment: Experiment, raster: Raster): (z: ArrayLike<number>) => Float64Array[] {
  const pixels = pixelsOf(raster);
  const parts = hostFunction(experiment.outline.dim, 2 * pixels.length, (z, out) => {
    const scatterer = scatter({ ...experiment, sources: experiment.sources.slice(0, 1) }, z);
    const pixel = pointsIn(table(pixels.flat()));
    forEach(pixels.length, (k) => {
      const put = ({ re, im }: Complex) =>
        [re, im].forEach((part, half) => out.set(k.add(half * pixels.length), part));
      when(
        encloses(scatterer.corners, pixel(k)),
        () => put(complex(NaN, NaN)),
        () => put(scatterer.totalField(pixel(k), int(0))),
      );
    });
  });
  return (z) => {
    const values = parts(z);
    return [values.slice(0, pixels.length), values.slice(pixels.length)];
  };
}
