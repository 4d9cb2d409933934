/** The kernels' generator, for float64 code on the host: starting clouds, exact draws and synthetic data. */
import { kernel } from "./control.ts";
import { compileJavaScript, type Dispatch } from "./javascript.ts";
import { Random } from "./random.ts";
import { buffer, view } from "./vectors.ts";

export interface HostRandom {
  uniform(): number;
  normal(): number;
}

const BATCH = 1024;
/** Far above the streams that samplers use. */
const HOST_STREAM = 0x7000;

/** A sequential stream for one seed and ensemble. */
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
