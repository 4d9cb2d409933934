import { range } from "d3-array";
import { hostRandom } from "../../kernel/index.ts";
import { buildTarget, presetOf } from "../../run/preset.ts";
import type { Field } from "../../targets/pictures.ts";
import { curvePicture, type CurvePicture } from "./posterior.ts";
import { exactDraws, exactScene, type Scene } from "./scene.ts";

export type Thumbnail =
  | { kind: "contours"; scene: Scene; points: number[][] }
  | { kind: "paths"; paths: number[][] }
  | { kind: "curve"; curve: CurvePicture }
  | ({ kind: "field" } & Omit<Field, "of">);

/** Drawn from the target itself, so a new entry needs no picture. */
export function thumbnailOf(id: string): Thumbnail {
  const preset = presetOf({ target: id });
  const target = buildTarget(preset);
  const { field, curves, exact, names, start } = target;
  if (field) {
    const { of: _, ...picture } = field;
    return { kind: "field", ...picture };
  }
  if (curves?.[0].truth && !exact) {
    const random = hostRandom(0);
    return { kind: "paths", paths: range(28).map(() => Array.from(curves[0].predict(start.offset(random)))) };
  }
  if (!exact) {
    const guess = names.map((_, i) => start.centre(i));
    return { kind: "curve", curve: curvePicture(curves![0], guess, [guess]) };
  }
  if (curves || preset.target.entry.paths)
    return {
      kind: "paths",
      paths: exactDraws(target, 28).map((draw) => Array.from(curves?.[0].predict(draw) ?? draw)),
    };
  const coordinates = [0, Math.min(1, names.length - 1)];
  return {
    kind: "contours",
    scene: exactScene(target, coordinates, 140),
    points: exactDraws(target, 90).map((draw) => coordinates.map((j) => draw[j])),
  };
}
