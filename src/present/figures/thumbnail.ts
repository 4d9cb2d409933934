import { range } from "d3-array";
import { hostFunction, hostRandom } from "../../kernel/index.ts";
import { buildTarget } from "../../config/preset.ts";
import { presetOf } from "../../config/all-entries.ts";
import type { Field } from "../../targets/display.ts";
import type { Target } from "../../targets/target.ts";
import { curvePicture, type CurvePicture } from "./posterior.ts";
import { exactDraws, exactScene, sampledScene, type Scene } from "./scene.ts";

export type Thumbnail =
  | { kind: "contours"; scene: Scene; points: number[][] }
  | { kind: "paths"; paths: number[][] }
  | { kind: "curve"; curve: CurvePicture }
  | ({ kind: "field" } & Omit<Field, "of">);

/** Where only the density is known, the contours come from the ends of some short random walks from the start. */
function roughContours({ names, start, logDensity }: Target): Thumbnail {
  const random = hostRandom(0);
  const height = hostFunction(names.length, 1, (x, out) => out.set(0, logDensity(x)));
  const points = range(3000).map(() => {
    let x = Float64Array.from(start.offset(random), (offset, i) => start.centre(i) + offset);
    const step = Float64Array.from(start.offset(random));
    for (let k = 0; k < 24; k++) {
      const y = x.map((value, i) => value + step[i] * random.normal());
      if (Math.log(random.uniform()) < height(y)[0] - height(x)[0]) x = y;
    }
    return [x[0], x[1]];
  });
  const columns = [0, 1].map((j) => Float64Array.from(points, (point) => point[j]));
  return { kind: "contours", scene: sampledScene(names, columns), points: points.slice(0, 90) };
}

/** Drawn from the target itself, so a new entry needs no picture. */
export function thumbnailOf(id: string): Thumbnail {
  const preset = presetOf({ target: id });
  const target = buildTarget(preset);
  const { exact, names, start } = target;
  const { field, curves } = target.display;
  if (field) {
    const { of: _, ...picture } = field;
    return { kind: "field", ...picture };
  }
  if (curves?.[0].truth && !exact) {
    const random = hostRandom(0);
    return { kind: "paths", paths: range(28).map(() => Array.from(curves[0].predict(start.offset(random)))) };
  }
  if (!exact && !curves) return roughContours(target);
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
