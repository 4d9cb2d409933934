import { scaleLinear } from "d3-scale";
import { memo, useId } from "react";
import type { Scene } from "../../api/views.ts";
import { textWidth } from "../state/fit.ts";
import { usePalette } from "../state/theme.ts";
import { levelPath, ticksOf, type Geometry } from "./geometry.ts";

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
  const { box, x, y, em, smallest, width, height } = geometry;
  const frame = { x: box.left, y: box.top, width: box.right - box.left, height: box.bottom - box.top, rx: 4 };
  const across = ticksOf(x, geometry, false).ticks;
  const up = scene.axes[1].name ? ticksOf(y, geometry, true).ticks : [];
  const uncut = across.filter(({ at, label }) => Math.min(at, width - at) > textWidth(label, smallest) / 2);
  return (
    <g fontSize={smallest} fill={muted} textAnchor="middle">
      <clipPath id={clip}>
        <rect {...frame} />
      </clipPath>
      <path
        stroke={grid}
        d={[
          ...across.map(({ at }) => `M${at},${box.top}V${box.bottom}`),
          ...up.map(({ at }) => `M${box.left},${at}H${box.right}`),
        ].join("")}
      />
      <g clipPath={`url(#${clip})`}>
        <Contours scene={scene} scales={geometry} />
      </g>
      <rect {...frame} fill="none" stroke={grid} />
      {uncut.map(({ at, label }) => (
        <text key={label} x={at} y={box.bottom + 1.25 * smallest}>
          {label}
        </text>
      ))}
      {up.map(({ at, label }) => (
        <text
          key={label}
          x={box.left - 0.4 * em}
          y={Math.min(at + 0.35 * smallest, box.bottom)}
          textAnchor="end"
        >
          {label}
        </text>
      ))}
      <g fill={ink} fontSize={em} fontWeight={550}>
        <text x={(box.left + box.right) / 2} y={height - 0.28 * em}>
          {scene.axes[0].name}
        </text>
        <text transform={`translate(${em},${(box.top + box.bottom) / 2}) rotate(-90)`}>
          {scene.axes[1].name}
        </text>
      </g>
    </g>
  );
});
