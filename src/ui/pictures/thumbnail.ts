import { buildTarget, presetOf } from "../../run/preset.ts";
import type { InverseProblem } from "../../targets/target.ts";
import { exactDraws, exactScene, type Scene } from "./scene.ts";

export type Thumbnail =
  | { kind: "contours"; scene: Scene; points: number[][] }
  | { kind: "paths"; paths: number[][] }
  | ({ kind: "field" } & Pick<InverseProblem, "truth" | "side" | "sensors">);

/** Drawn from the target itself, so a new entry needs no picture. */
export function thumbnailOf(id: string): Thumbnail {
  const preset = presetOf({ target: id });
  const target = buildTarget(preset);
  if (target.inverse)
    return {
      kind: "field",
      truth: target.inverse.truth,
      side: target.inverse.side,
      sensors: target.inverse.sensors,
    };
  if (preset.target.entry.paths)
    return { kind: "paths", paths: exactDraws(target, 28).map((draw) => Array.from(draw)) };
  const coordinates = [0, Math.min(1, target.names.length - 1)];
  return {
    kind: "contours",
    scene: exactScene(target, coordinates, 140),
    points: exactDraws(target, 90).map((draw) => coordinates.map((j) => draw[j])),
  };
}
