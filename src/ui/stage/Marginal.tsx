import { max } from "d3-array";
import { centreOf, type Axis } from "../../api/views.ts";
import { usePalette } from "../state/theme.ts";
import { pathThrough, type Geometry } from "./geometry.ts";

interface Props {
  axis: Axis;
  heights?: Float64Array;
  geometry: Geometry;
  side: "top" | "right";
}

/** Shows the sampled histogram of one coordinate, under its exact density. */
export function Marginal({
  axis: { interval, marginal },
  heights,
  geometry: { box, x, y, em, width },
  side,
}: Props) {
  const { accent, ink } = usePalette();
  const gap = 0.3 * em;
  const room = (side === "top" ? box.top : width - box.right) - 0.5 * em;
  // A start that is all in one bin must not flatten the exact curve.
  const tallest =
    Math.min(max([...(marginal ?? []), ...(heights ?? [])]) ?? 1, 1.6 * (max(marginal ?? []) ?? Infinity)) ||
    1;
  const point = (value: number, density: number) => {
    const rise = gap + room * Math.min(1, density / tallest);
    return side === "top" ? [x(value), box.top - rise] : [box.right + rise, y(value)];
  };
  const edge = (bin: number) => centreOf(interval, heights!.length, bin - 0.5);
  const steps = Array.from(heights ?? [], (height, bin) => [
    point(edge(bin), height),
    point(edge(bin + 1), height),
  ]).flat();
  return (
    <>
      {heights && (
        <path
          d={`${pathThrough([point(interval[0], 0), ...steps, point(interval[1], 0)])}Z`}
          fill={accent}
          fillOpacity={0.38}
        />
      )}
      {marginal && (
        <path
          d={pathThrough(
            Array.from(marginal, (density, k) => point(centreOf(interval, marginal.length, k), density)),
          )}
          fill="none"
          stroke={ink}
          strokeWidth={0.1 * em}
          strokeLinejoin="round"
        />
      )}
    </>
  );
}
