/** This module tests whether a GPU can be trusted with an unchecked model, by setting its float32 against float64. */
import { CpuEngine } from "../engines/cpu/engine.ts";
import type { Engine } from "../engines/engine.ts";
import { buffer, checked, hostRandom, kernel, view } from "../kernel/index.ts";
import { variance } from "../numerics/arrays.ts";
import type { Target } from "../targets/target.ts";

const POINTS = 64;
/** Errors in the log density with this spread can move a mean by at most as many standard deviations. */
const TOLERATED = 0.02;

/** Says why `engine` will not do, as a clause. */
export async function float32RejectionReason(engine: Engine, target: Target): Promise<string | undefined> {
  if (engine.id === "cpu" || target.execution.float32Checked !== false) return undefined;
  if (target.execution.gpuUnsupportedReason) return target.execution.gpuUnsupportedReason;
  const { names, start, logDensity } = target;
  const { expensive } = target.execution;
  const dim = names.length;
  const random = hostRandom(0);
  const points = Array.from({ length: POINTS }, () =>
    Array.from(start.offset(random), (offset, i) => start.centre(i) + offset),
  );
  const input = buffer("points", POINTS * dim);
  const output = buffer("densities", POINTS * 2);
  const evaluate = kernel({ label: "precision", items: POINTS, workgroup: expensive }, (row) => {
    const { value, valid } = checked(() => logDensity(view(input).row(row, dim)));
    view(output).set(row.mul(2), value);
    view(output).set(row.mul(2).add(1), valid.select(1, 0));
  });
  const [coarse, fine] = await Promise.all(
    [engine, new CpuEngine()].map(async (each) => {
      const dispatch = await each.compile(evaluate);
      each.write(input, Float64Array.from(points.flat()));
      dispatch(0, 0, 0, 0);
      return each.read(output);
    }),
  );

  const errors = points.flatMap((_, k) => (coarse[2 * k + 1] ? [coarse[2 * k] - fine[2 * k]] : []));
  if (errors.length < POINTS)
    return "float32 is too coarse for this density, which overflows or is undefined in it at typical points";
  // A constant error changes no ratio of densities.
  const spread = Math.sqrt(variance(errors));
  if (spread <= TOLERATED) return undefined;
  return `float32 is too coarse for this density: its log is off by about ${Number(spread.toPrecision(2))} from float64 at typical points (centring and scaling the data may help)`;
}
