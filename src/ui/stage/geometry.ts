/** This module maps the target's coordinates to pixels. */
import { scaleLinear, type ScaleLinear } from "d3-scale";
import { widened, type Level, type Scene } from "../../api/views.ts";

export type Scale = ScaleLinear<number, number>;

export interface Geometry {
  width: number;
  height: number;
  em: number;
  box: { left: number; right: number; top: number; bottom: number };
  x: Scale;
  y: Scale;
}

/** Axes of like extent get the same scale, so that a circle is round. */
function scales({ axes }: Scene, box: Geometry["box"]): Pick<Geometry, "x" | "y"> {
  const pixels = [box.right - box.left, box.bottom - box.top];
  const extents = axes.map(({ interval: [from, to] }) => to - from);
  const alike = axes[1].name !== "" && Math.abs(Math.log(extents[0] / extents[1])) < 0.3;
  const unit = Math.max(extents[0] / pixels[0], extents[1] / pixels[1]);
  const [across, up] = axes.map(({ interval }, k) =>
    widened(interval, alike ? ((unit * pixels[k]) / extents[k] - 1) / 2 : 0),
  );
  return { x: scaleLinear(across, [box.left, box.right]), y: scaleLinear(up, [box.bottom, box.top]) };
}

/** `margin` is the room for the marginals, in ems. */
export function geometryOf(
  scene: Scene,
  { width, height, em }: Pick<Geometry, "width" | "height" | "em">,
  margin: number,
): Geometry {
  const box = { left: 3.4 * em, right: width - margin * em, top: margin * em, bottom: height - 2.9 * em };
  return { width, height, em, box, ...scales(scene, box) };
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
