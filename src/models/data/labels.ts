/** This module carries what is known of the data over to the results: the labels of groups, and what was observed. */
import { bodyOf, declarationsOf, rootOf, sizesOf, type Program, type Statement } from "../syntax/ast.ts";

/** A variable has, for each of its axes, the labels of the groups that the axis runs over. */
export type AxisLabels = Map<string, (string[] | undefined)[]>;

/** `counts` has the labels under the name of their count, which sizes a variable as J does in `vector[J] a`. */
export function axisLabels(program: Program, counts: Map<string, string[]>): AxisLabels {
  const blocks = [program.parameters, program["transformed parameters"], program["generated quantities"]];
  return new Map(
    blocks.flatMap(declarationsOf).flatMap((s) => {
      const axes = sizesOf(s).map((size) => (size.kind === "variable" ? counts.get(size.name) : undefined));
      return axes.some(Boolean) ? [[s.name, axes]] : [];
    }),
  );
}

/** Gives "North" for a[2], if that is the second group. */
export function labelOf(axes: AxisLabels, element: string): string | undefined {
  const [, name, indices] = /^(.+)\[([\d,]+)\]$/.exec(element) ?? [];
  const labels = axes.get(name);
  if (!labels) return undefined;
  // A square matrix is declared with one size.
  const words = indices
    .split(",")
    .flatMap((i, axis) => labels[Math.min(axis, labels.length - 1)]?.[Number(i) - 1] ?? []);
  return words.length > 0 ? words.join(", ") : undefined;
}

/** Names the variables that are given a distribution. */
export function outcomesIn(block: Statement[]): string[] {
  return block.flatMap((s) => {
    const call = s.kind === "tilde" ? s.call : s.kind === "increment" ? s.value : undefined;
    const isDensity = call?.kind === "call" && (s.kind === "tilde" || /_lu?p[dm]f$/.test(call.name));
    const outcome = isDensity && call.args.length > 0 ? rootOf(call.args[0]) : undefined;
    return outcome?.kind === "variable" ? [outcome.name] : outcomesIn(bodyOf(s));
  });
}
