/** This is the kernel language, as samplers and targets see it. */
export {
  singleThread,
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
} from "./lang/control.ts";
export { differentiate, type Differentiable } from "./ad/gradient.ts";
export { hostFunction } from "./lib/host-function.ts";
export { hostRandom, type HostRandom } from "./lib/host-random.ts";
export type { Buffer, Kernel } from "./lang/ir.ts";
export { Random } from "./lib/random.ts";
export {
  Bool,
  Int,
  Real,
  bool,
  requireThat,
  withRequirements,
  int,
  real,
  unchecked,
  type IntLike,
  type RealLike,
} from "./lang/values.ts";
export {
  Matrix,
  Store,
  Vector,
  buffer,
  forEachCell,
  local,
  matrix,
  table,
  vector,
  view,
} from "./lang/vectors.ts";
