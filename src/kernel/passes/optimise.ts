import type { Name, Statement } from "../lang/ir.ts";
import { contracted } from "./contract.ts";
import { withSufficientStatistics } from "./least-squares.ts";
import { precomputed } from "./precompute.ts";
import { simplified } from "./simplify.ts";
import { unrolled } from "./unroll.ts";

/** Rewrites a block that only adds to `sums`, of which the first is the objective. Each pass needs simplified code. */
export function optimised(traced: Statement[], sums: Name[]): Statement[] {
  const passes: ((block: Statement[]) => Statement[])[] = [
    unrolled,
    contracted,
    (block) => precomputed(block, sums),
    (block) => withSufficientStatistics(block, sums[0]),
  ];
  return passes.reduce((block, pass) => simplified(pass(block), sums), simplified(traced, sums));
}
