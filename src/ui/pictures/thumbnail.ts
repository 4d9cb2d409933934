import { buildTarget, presetOf } from "../../run/preset.ts";
import type { Field } from "../../targets/target.ts";
import { curvePicture, type CurvePicture } from "./posterior.ts";
import { exactDraws, exactScene, type Scene } from "./scene.ts";

export type Thumbnail =
  | { kind: "contours"; scene: Scene; points: number[][] }
  | { kind: "paths"; paths: number[][] }
  | { kind: "curve"; curve: CurvePicture }
  | ({ kind: "field" } & Pick<Field, "truth" | "side" | "marks">);

/** Drawn from the target itself, so a new entry needs no picture. */
export function thumbnailOf(id: string): Thumbnail {
  const preset = presetOf({ target: id });
  const target = buildTarget(preset);
  const { field, curves, exact, names, start } = target;
  if (field) return { kind: "field", truth: field.truth, side: field.side, marks: field.marks };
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
