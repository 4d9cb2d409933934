/** Plotly spaces ticks for small type, so these choose fewer where labels would touch. */
import { extent, range, ticks } from "d3-array";
import type { LayoutAxis } from "plotly.js";
import { textWidth } from "../state/fit.ts";

/** Keeps every so many of the given ticks, so that their labels stand apart. */
export function thinned(
  { tickvals = [], ticktext }: Partial<LayoutAxis>,
  length: number,
  size: number,
): Partial<LayoutAxis> {
  const all = (tickvals as number[]).map((value, k) => ({ value, label: ticktext?.[k] ?? String(value) }));
  const widest = Math.max(...all.map(({ label }) => textWidth(label, size)));
  const every = Math.ceil((all.length * (widest + 0.3 * size)) / Math.max(1, length));
  const kept = all.toSorted((a, b) => a.value - b.value).filter((_, k) => k % every === 0);
  return { tickvals: kept.map(({ value }) => value), ticktext: kept.map(({ label }) => label), tickangle: 0 };
}

/** Gives at most about `count` ticks for a logarithmic axis over these values, all labelled in type of one size. */
export function logTicks(values: number[], count: number): Partial<LayoutAxis> {
  const [low, high] = extent(values.filter((value) => value > 0 && value < Infinity));
  if (low === undefined || high === undefined) return {};
  const decades = Math.log10(high / low);
  if (decades < 0.7)
    return { tickvals: low < high ? ticks(low, high, Math.max(2, Math.min(4, count / 2))) : [low] };
  if (decades >= 2 || decades / count > 0.45) return { dtick: Math.ceil((1.15 * decades) / count) };
  const multiples = decades / count > 0.25 ? [1, 3] : [1, 2, 5];
  const powers = range(Math.floor(Math.log10(low)), Math.ceil(Math.log10(high)) + 1);
  return { tickvals: powers.flatMap((power) => multiples.map((multiple) => Number(`${multiple}e${power}`))) };
}
