import { scaleLinear } from "d3-scale";
import { Trash2 } from "lucide-react";
import { useId, useMemo, useRef } from "react";
import type { Point, SensorLayout } from "../../api/views.ts";
import { useFigure } from "../charts/registry.ts";
import { Button } from "../parts/Button.tsx";
import { pathThrough, type Geometry } from "../stage/geometry.ts";
import { useLink } from "../state/link.ts";
import { useLive } from "../state/live.ts";
import { useSize, type Size } from "../state/media.ts";
import { FONT, usePalette } from "../state/theme.ts";
import { Boundaries } from "./Boundaries.tsx";
import { Physics } from "./Physics.tsx";
import { useSensors } from "./sensors.ts";

/** A graph fills the room. A place keeps its shape. */
function geometryOf(
  { box: [left, bottom, right, top], axes, boundaries }: SensorLayout,
  size: Size,
): Geometry {
  const margin = (axes || boundaries.length > 0 ? 1.7 : 0.5) * size.em;
  const units = [(size.width - 2 * margin) / (right - left), (size.height - 2 * margin) / (top - bottom)];
  const [across, up] = units.map((unit) => Math.max(0, axes ? unit : Math.min(...units)));
  const width = across * (right - left);
  const height = up * (top - bottom);
  const box = {
    left: (size.width - width) / 2,
    right: (size.width + width) / 2,
    top: (size.height - height) / 2,
    bottom: (size.height + height) / 2,
  };
  return {
    ...size,
    box,
    x: scaleLinear([left, right], [box.left, box.right]),
    y: scaleLinear([bottom, top], [box.bottom, box.top]),
  };
}

/** Shows the walkers' lines over the true one. */
function Lines({ geometry: { x, y, box } }: { geometry: Geometry }) {
  const { ink, series, muted } = usePalette();
  const truth = useLive(({ truthField }) => truthField?.truth);
  const lines = useLive((state) => state.lines);
  const clip = useId();
  const pathOf = (points: Point[]) => pathThrough(points.map((point) => [x(point[0]), y(point[1])]));
  const closed = truth && String(truth[0]) === String(truth.at(-1));
  return (
    <g fill="none" strokeLinejoin="round" clipPath={`url(#${clip})`}>
      <clipPath id={clip}>
        <rect x={box.left} y={box.top} width={box.right - box.left} height={box.bottom - box.top} />
      </clipPath>
      {truth && (
        <path
          d={pathOf(truth)}
          stroke={ink}
          strokeWidth={closed ? 4 : 3}
          fill={closed ? `${muted}55` : "none"}
        />
      )}
      {lines?.map(({ ensemble, points }, k) => (
        <path key={k} d={pathOf(points)} stroke={series[ensemble % series.length]} strokeOpacity={0.75} />
      ))}
    </g>
  );
}

/** Shows the experiment: its boundaries, the true solution, and sensors that can be moved. */
export function Sketch() {
  const { entry, params } = useLink().preset.target;
  const { ink, muted, paper, accent, rejected } = usePalette();
  const root = useRef<HTMLDivElement>(null);
  const svg = useRef<SVGSVGElement>(null);
  const size = useSize(root);
  const sensorLayout = useMemo(() => entry.sensorLayout!(params), [entry, params]);
  const geometry = useMemo(() => geometryOf(sensorLayout, size), [sensorLayout, size]);
  const { pixels, selected, remove, handlers } = useSensors(sensorLayout, geometry);
  const field = useLive(({ truthField }) => truthField?.field);
  const lined = useLive(({ truthField }) => truthField?.truth !== undefined);
  useFigure("Set-up", async () => new XMLSerializer().serializeToString(svg.current!));
  const { x, y, box, em } = geometry;
  const radius = em * Math.max(0.16, Math.min(0.3, 1.6 / Math.sqrt(pixels.length)));
  const key = [
    `${pixels.length} sensor${pixels.length > 1 ? "s" : ""}${field ? ` on the true ${field.name}` : ""}`,
    ...(lined ? ["thin lines are walkers"] : []),
  ];
  return (
    <div className="sketch">
      <div
        ref={root}
        className="stage"
        role="application"
        // oxlint-disable-next-line jsx-a11y/no-noninteractive-tabindex -- an application takes its own keys
        tabIndex={0}
        aria-label="The set-up. Enter takes the next sensor, the arrows move it, plus copies it, and Delete removes it."
        {...handlers}
      >
        <svg ref={svg} width={size.width} height={size.height} fontFamily={FONT} fontSize={size.smallest}>
          <rect width="100%" height="100%" fill={paper} />
          {field && <Physics field={field} x={x} y={y} />}
          {sensorLayout.axes && (
            <g fill={muted}>
              <path d={`M${box.left},${box.top}V${box.bottom}H${box.right}`} fill="none" stroke={muted} />
              <text x={box.right} y={box.bottom + 1.4 * em} textAnchor="end">
                {sensorLayout.axes[0]}
              </text>
              <text x={box.left} y={box.top - 0.5 * em} dx={-em}>
                {sensorLayout.axes[1]}
              </text>
            </g>
          )}
          <Boundaries boundaries={sensorLayout.boundaries} geometry={geometry} />
          <Lines geometry={geometry} />
          {sensorLayout.sources?.map((source, k) => (
            <path
              key={k}
              d={`M${x(source[0])},${y(source[1]) - 5}l5,5l-5,5l-5,-5z`}
              fill={rejected}
              stroke={paper}
            />
          ))}
          {pixels.map(([left, top], k) => (
            <circle
              key={k}
              className="sensor"
              cx={left}
              cy={top}
              r={k === selected ? 0.45 * em : radius}
              fill={k === selected ? accent : paper}
              stroke={k === selected ? paper : ink}
              strokeWidth={0.35 * radius}
            />
          ))}
        </svg>
      </div>
      <footer className="caption">
        <span className="aside">
          {key.join("; ")}. {sensorLayout.sources && "Diamonds are sources. "}Drag a sensor, or click to add
          one.
        </span>
        <Button
          icon={Trash2}
          label="Remove the sensor"
          text="never"
          className="quiet"
          disabled={!remove}
          onClick={remove}
        />
      </footer>
    </div>
  );
}
