import { scaleLinear } from "d3-scale";
import { memo, useId } from "react";
import type { Scene } from "../../api/views.ts";
import { usePalette } from "../state/theme.ts";
import { levelPath, type Geometry } from "./geometry.ts";

export function Contours({ scene: { levels }, scales }: { scene: Scene; scales: Pick<Geometry, "x" | "y"> }) {
  const { density, contour } = usePalette();
  const shade = scaleLinear([0, levels.length - 1], density);
  return levels.map((level, k) => (
    <path
      key={k}
      d={levelPath(level, scales)}
      fill={shade(k)}
      fillRule="evenodd"
      stroke={contour}
      strokeOpacity={0.45}
      strokeWidth={0.8}
      strokeLinejoin="round"
    />
  ));
}

/** Shows grid, contours and axes. */
export const DensityLayer = memo(function DensityLayer({
  scene,
  geometry,
}: {
  scene: Scene;
  geometry: Geometry;
}) {
  const { grid, muted, ink } = usePalette();
  const clip = useId();
  const { box, x, y, em, height } = geometry;
  const frame = { x: box.left, y: box.top, width: box.right - box.left, height: box.bottom - box.top, rx: 4 };
  const counts = [frame.width / (6 * em), frame.height / (5 * em)];
  const across = x.ticks(counts[0]);
  const up = scene.axes[1].name ? y.ticks(counts[1]) : [];
  return (
    <g fontSize={0.8 * em} fill={muted} textAnchor="middle">
      <clipPath id={clip}>
        <rect {...frame} />
      </clipPath>
      <path
        stroke={grid}
        d={[
          ...across.map((tick) => `M${x(tick)},${box.top}V${box.bottom}`),
          ...up.map((tick) => `M${box.left},${y(tick)}H${box.right}`),
        ].join("")}
      />
      <g clipPath={`url(#${clip})`}>
        <Contours scene={scene} scales={geometry} />
      </g>
      <rect {...frame} fill="none" stroke={grid} />
      {across.map((tick) => (
        <text key={tick} x={x(tick)} y={box.bottom + 1.2 * em}>
          {x.tickFormat(counts[0])(tick)}
        </text>
      ))}
      {up.map((tick) => (
        <text key={tick} x={box.left - 0.45 * em} y={y(tick) + 0.28 * em} textAnchor="end">
          {y.tickFormat(counts[1])(tick)}
        </text>
      ))}
      <g fill={ink} fontSize={0.95 * em} fontWeight={550}>
        <text x={(box.left + box.right) / 2} y={height - 0.4 * em}>
          {scene.axes[0].name}
        </text>
        <text transform={`translate(${0.85 * em},${(box.top + box.bottom) / 2}) rotate(-90)`}>
          {scene.axes[1].name}
        </text>
      </g>
    </g>
  );
});
