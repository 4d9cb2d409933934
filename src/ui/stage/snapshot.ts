import type { Palette } from "../state/theme.ts";
import { paintOrder, type Dots } from "./Cloud.tsx";
import { dotStyle, placeOf, type Geometry } from "./geometry.ts";

/** The stage as one standalone SVG, with the canvas's walkers as circles. */
export function stageSvg(
  backdrop: SVGSVGElement,
  geometry: Geometry,
  { paper }: Palette,
  strip: boolean,
  dots?: Dots,
): string {
  const { x, y, box } = geometry;
  const count = (dots?.cloud.length ?? 0) / 2;
  const { radius, opacity } = dotStyle(count, geometry);
  const circles = Array.from(paintOrder(count, dots?.group ?? 1), (k) => {
    const [across, up] = placeOf(dots!.cloud, k, strip);
    const [left, top] = [x(across), y(up)];
    if (!(left >= box.left && left <= box.right && top >= box.top && top <= box.bottom)) return "";
    return `<circle cx="${left.toFixed(1)}" cy="${top.toFixed(1)}" r="${radius.toFixed(1)}" fill="${dots!.colours[Math.floor(k / dots!.group) % dots!.colours.length]}"/>`;
  });
  return new XMLSerializer()
    .serializeToString(backdrop)
    .replace(">", `><rect width="100%" height="100%" fill="${paper}"/>`)
    .replace(/<\/svg>$/, `<g fill-opacity="${opacity}">${circles.join("")}</g></svg>`);
}
