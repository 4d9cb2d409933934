/** Where and how each walker is drawn, on the canvas and in an export alike. */
import { placeOf, type Geometry } from "./geometry.ts";

export interface Dots {
  cloud: Float32Array;
  /** Each run of this many walkers takes the next colour. */
  group: number;
  /** Each colour is written #rrggbb. */
  colours: string[];
}

/** Fewer walkers get larger, bolder dots. */
export function dotStyle(count: number, { box, em }: Geometry) {
  const room = Math.sqrt(((box.right - box.left) * (box.bottom - box.top)) / count);
  // Dots grow with the type, so that they carry as far.
  const scale = em / 14;
  return {
    radius: Math.max(1.2 * scale, Math.min(5 * scale, 0.7 * scale + room / 13)),
    opacity: count > 1000 ? 0.85 : 0.92,
  };
}

/** Visits the walkers that are in view, taking the groups in turn so that none is always on top. */
export function forEachDot(
  { cloud, group, colours }: Dots,
  { box, x, y }: Geometry,
  strip: boolean,
  visit: (left: number, top: number, colour: number, walker: number) => void,
): void {
  const count = cloud.length / 2;
  for (let member = 0; member < Math.min(group, count); member++) {
    for (let k = member; k < count; k += group) {
      const [across, up] = placeOf(cloud, k, strip);
      const left = x(across);
      const top = y(up);
      if (left >= box.left && left <= box.right && top >= box.top && top <= box.bottom)
        visit(left, top, Math.floor(k / group) % colours.length, k);
    }
  }
}
