import type { Palette } from "../state/theme.ts";
import { dotStyle, forEachDot, type Dots } from "./dots.ts";
import type { Geometry } from "./geometry.ts";

function circles(dots: Dots, geometry: Geometry, strip: boolean): string {
  const { radius, opacity } = dotStyle(dots.cloud.length / 2, geometry);
  let text = "";
  forEachDot(dots, geometry, strip, (left, top, colour) => {
    text += `<circle cx="${left.toFixed(1)}" cy="${top.toFixed(1)}" r="${radius.toFixed(1)}" fill="${dots.colours[colour]}"/>`;
  });
  return `<g fill-opacity="${opacity}">${text}</g>`;
}

/** Gives the stage as one standalone SVG, with the canvas's walkers as circles between its two layers. */
export function stageSvg(
  stage: HTMLElement,
  geometry: Geometry,
  { paper }: Palette,
  strip: boolean,
  dots?: Dots,
): string {
  const [truthField, overlay] = Array.from(stage.querySelectorAll("svg"), (layer) =>
    new XMLSerializer().serializeToString(layer),
  );
  return truthField
    .replace(">", `><rect width="100%" height="100%" fill="${paper}"/>`)
    .replace(/<\/svg>$/, () => `${dots ? circles(dots, geometry, strip) : ""}${overlay}</svg>`);
}
