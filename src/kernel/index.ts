/** The kernel language, as samplers and targets see it. */
export {
  alone,
  checked,
  forEach,
  kernel,
  largest,
  loop,
  loopWhile,
  sum,
  variable,
  when,
  type Cell,
} from "./control.ts";
export { differentiate, type Differentiable } from "./gradient.ts";
export { hostFunction } from "./host-function.ts";
export { hostRandom, type HostRandom } from "./host-random.ts";
export type { Buffer, Kernel } from "./ir.ts";
export { Random } from "./random.ts";
export {
  Bool,
  Int,
  Real,
  bool,
  demand,
  demanding,
  int,
  real,
  unchecked,
  type IntLike,
  type RealLike,
} from "./values.ts";
export { Matrix, Store, Vector, buffer, forEachCell, local, matrix, table, vector, view } from "./vectors.ts";
