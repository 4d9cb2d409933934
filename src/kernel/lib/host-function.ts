import { kernel } from "../lang/control.ts";
import { compileJavaScript } from "../emit/javascript.ts";
import { buffer, view, type Store, type Vector } from "../lang/vectors.ts";

/** Makes kernel-language code callable from the host, in float64: for synthetic data and for pictures. */
export function hostFunction(inputs: number, outputs: number, body: (x: Vector, out: Store) => void) {
  const x = buffer("input", inputs);
  const out = buffer("output", outputs);
  const xValues = new Float64Array(inputs);
  const outValues = new Float64Array(outputs);
  const traced = kernel({ label: "host function", items: 1 }, () => body(view(x), view(out)));
  const dispatch = compileJavaScript(traced, (which) => (which === x ? xValues : outValues));
  return (values: ArrayLike<number>): Float64Array => {
    xValues.set(values);
    dispatch(0, 0, 0, 0);
    return outValues.slice();
  };
}
