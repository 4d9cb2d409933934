/**
 * This module holds the kernels' generator, for float64 code on the host: starting clouds, exact draws and synthetic
 * data.
 */
import { kernel } from "../lang/control.ts";
import { compileJavaScript, type Dispatch } from "../emit/javascript.ts";
import { total } from "../../numerics/arrays.ts";
import { Random } from "./random.ts";
import { buffer, view } from "../lang/vectors.ts";

export interface HostRandom {
  uniform(): number;
  normal(): number;
}

const BATCH = 1024;
/** This is far above the streams that samplers use. */
const HOST_STREAM = 0x7000;

/** Gives a sequential stream for one seed and ensemble. */
export function hostRandom(seed: number, ensemble = 0): HostRandom {
  const stream = (kind: "uniform" | "normal", id: number) => {
    const values = new Float64Array(BATCH);
    const out = buffer(kind, BATCH);
    const fill = kernel({ label: kind, items: BATCH / 4 }, (item, [batch]) => {
      const random = new Random({ seed, ensemble, walker: item, iteration: [batch, 0] }, HOST_STREAM + id);
      const draws = Array.from({ length: 4 }, () => random[kind]());
      draws.forEach((draw, k) => view(out).set(item.mul(4).add(k), draw));
    });
    let dispatch: Dispatch | undefined;
    let used = 0;
    return () => {
      if (used % BATCH === 0) (dispatch ??= compileJavaScript(fill, () => values))(used / BATCH, 0, 0, 0);
      return values[used++ % BATCH];
    };
  };
  return { uniform: stream("uniform", 0), normal: stream("normal", 1) };
}

/** Picks one of `items`, with chances in proportion to their weights. */
export function chosen<T>(items: T[], weightOf: (item: T) => number, random: HostRandom): T {
  let rest = random.uniform() * total(items.length, (k) => weightOf(items[k]));
  return items.find((item) => (rest -= weightOf(item)) <= 0) ?? items[0];
}
