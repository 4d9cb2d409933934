import { loopWhile, variable } from "../lang/control.ts";
import { int, type Int, type Real } from "../lang/values.ts";
import type { Vector } from "../lang/vectors.ts";

/** Draws an index with the given chances. The last takes whatever rounding has left. */
export function drawIndex(chances: Vector, uniform: Real): Int {
  const index = variable(int(0));
  const rest = variable(uniform);
  loopWhile(
    chances.length,
    () => rest.get().gt(0),
    (k) => {
      index.set(k);
      rest.update((mass) => mass.sub(chances.at(k)));
    },
  );
  return index.get();
}
