/** This module maps the target's coordinates to pixels. */
import { scaleLinear, type ScaleLinear } from "d3-scale";
import { widened, type Level, type Scene } from "../../api/views.ts";
import { textWidth } from "../state/fit.ts";
import type { Size } from "../state/media.ts";

export type Scale = ScaleLinear<number, number>;

export interface Geometry extends Size {
  box: { left: number; right: number; top: number; bottom: number };
  x: Scale;
  y: Scale;
}

/** In a box that is longer than this, a round cloud would be a dot on a long axis. */
const MAX_ASPECT = 3;

/** Axes of like extent get the same scale, so that a circle is round. */
function scales({ axes }: Scene, box: Geometry["box"]): Pick<Geometry, "x" | "y"> {
  const pixels = [box.right - box.left, box.bottom - box.top];
  const extents = axes.map(({ interval: [from, to] }) => to - from);
  const oblong = Math.max(pixels[0] / pixels[1], pixels[1] / pixels[0]) > MAX_ASPECT;
  const alike = axes[1].name !== "" && Math.abs(Math.log(extents[0] / extents[1])) < 0.3 && !oblong;
  const unit = Math.max(extents[0] / pixels[0], extents[1] / pixels[1]);
  const [across, up] = axes.map(({ interval }, k) =>
    widened(interval, alike ? ((unit * pixels[k]) / extents[k] - 1) / 2 : 0),
  );
  return { x: scaleLinear(across, [box.left, box.right]), y: scaleLinear(up, [box.bottom, box.top]) };
}

/** Gives round values along an axis, with their labels, as many as have room. */
export function ticksOf(scale: Scale, { em, smallest }: Size, upright: boolean) {
  const length = Math.abs(scale.range()[1] - scale.range()[0]);
  for (let count = Math.max(3.5, length / ((upright ? 5 : 6) * em)); ; count /= 1.5) {
    const format = scale.tickFormat(count);
    const ticks = scale.ticks(count).map((value) => ({ at: scale(value), label: format(value) }));
    const widest = Math.max(0, ...ticks.map(({ label }) => textWidth(label, smallest)));
    const needed = upright ? 1.4 * smallest : widest + 0.5 * smallest;
    if (ticks.length < 2 || Math.abs(ticks[1].at - ticks[0].at) >= needed) return { ticks, widest };
  }
}

/** The margins hold the labels and the marginals, and the marginals give way as the box gets small. */
export function geometryOf(scene: Scene, size: Size): Geometry | undefined {
  const { width, height, em, smallest } = size;
  const strip = scene.axes[1].name === "";
  const marginal = Math.max(1.3 * em, Math.min(4 * em, 0.1 * Math.min(width, height)));
  const within = (labels: number) => ({
    left: strip ? em : 1.9 * em + labels,
    right: width - (strip ? em : marginal),
    top: strip ? Math.max(marginal, 0.3 * height) : marginal,
    bottom: height - 1.3 * (em + smallest),
  });
  const trial = within(2 * smallest);
  if (trial.right <= trial.left || trial.bottom <= trial.top) return undefined;
  const box = within(Math.max(1.5 * smallest, ticksOf(scales(scene, trial).y, size, true).widest));
  return { ...size, box, ...scales(scene, box) };
}

export function bareGeometry(scene: Scene, width: number, height: number) {
  return scales(scene, { left: 0, right: width, top: 0, bottom: height });
}

export const pathThrough = (points: number[][]) =>
  points.map(([x, y], k) => `${k ? "L" : "M"}${x.toFixed(1)},${y.toFixed(1)}`).join("");

export function levelPath(level: Level, { x, y }: Pick<Geometry, "x" | "y">): string {
  return level
    .map(
      (ring) =>
        `${pathThrough(Array.from({ length: ring.length / 2 }, (_, k) => [x(ring[2 * k]), y(ring[2 * k + 1])]))}Z`,
    )
    .join("");
}

/** Where walker k is drawn. On a strip, the golden ratio spreads the walkers evenly. */
export const placeOf = (cloud: ArrayLike<number>, k: number, strip: boolean): [number, number] => [
  cloud[2 * k],
  strip ? 0.04 + 0.92 * ((k * 0.618034) % 1) : cloud[2 * k + 1],
];
