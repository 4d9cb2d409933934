import { greatest, pairs } from "d3-array";
import type { Boundary } from "../../api/views.ts";
import { pathThrough, type Geometry } from "../stage/geometry.ts";
import { usePalette } from "../state/theme.ts";

/** Shows each stretch of the boundary in the line of its kind, and labelled outside its longest side. */
export function Boundaries({ boundaries, geometry }: { boundaries: Boundary[]; geometry: Geometry }) {
  const { ink, muted, accent, rejected, paper } = usePalette();
  const { x, y, box, em } = geometry;
  const styles = {
    held: { stroke: accent, strokeWidth: 4 },
    driven: { stroke: rejected, strokeWidth: 5 },
    sealed: { stroke: ink, strokeWidth: 2.5 },
    open: { stroke: muted, strokeWidth: 1.25, strokeDasharray: "4 3" },
  };
  return boundaries.map(({ points, kind, label }, k) => {
    const pixels = points.map((point) => [x(point[0]), y(point[1])]);
    // Of equal sides, the highest is taken.
    const [a, b] = greatest(pairs(pixels), ([p, q]) => Math.hypot(p[0] - q[0], p[1] - q[1]) - 1e-3 * p[1])!;
    const [left, top] = [0, 1].map((axis) => (a[axis] + b[axis]) / 2);
    const upright = Math.abs(a[0] - b[0]) < Math.abs(a[1] - b[1]);
    const first = upright ? left < (box.left + box.right) / 2 : top < (box.top + box.bottom) / 2;
    return (
      <g key={k}>
        <path d={pathThrough(pixels)} fill="none" strokeLinejoin="round" {...styles[kind]} />
        <text
          transform={`translate(${left},${top}) rotate(${upright ? (first ? -90 : 90) : 0})`}
          y={upright || first ? -0.6 * em : 1.3 * em}
          textAnchor="middle"
          fill={kind === "sealed" ? muted : styles[kind].stroke}
          stroke={paper}
          strokeWidth={3}
          paintOrder="stroke"
        >
          {label}
        </text>
      </g>
    );
  });
}
