import { useMemo, useRef, useState, type PointerEvent, type ReactNode } from "react";
import { useFigure } from "../charts/registry.ts";
import type { Scene } from "../../api/views.ts";
import { firstToFit } from "../state/fit.ts";
import { useSize } from "../state/media.ts";
import { FONT, usePalette } from "../state/theme.ts";
import { DensityLayer } from "./DensityLayer.tsx";
import { Cloud } from "./Cloud.tsx";
import { forEachDot, type Dots } from "./dots.ts";
import { geometryOf, type Geometry } from "./geometry.ts";
import { Marginal } from "./Marginal.tsx";
import { stageSvg } from "./snapshot.ts";

interface Props {
  name: string;
  scene?: Scene;
  dots?: Dots;
  histograms?: Float64Array[];
  faint?: boolean;
  /** These are wordings of a note at the foot of the picture, the longest first. */
  note?: string[];
  overlay?: (geometry: Geometry) => ReactNode;
  /** A drag ended at these coordinates. */
  onDrop?: (place: number[]) => void;
  /** This walker was the nearest to a click. */
  onPick?: (walker: number) => void;
}

/** Less movement than this is a click. */
const DRAG_PIXELS = 8;

/** Shows the walker cloud over the density's contours, with a marginal on each side. */
export function Stage({ name, scene, dots, histograms, faint, note, overlay, onDrop, onPick }: Props) {
  const root = useRef<HTMLDivElement>(null);
  const size = useSize(root);
  const palette = usePalette();
  const [drag, setDrag] = useState<{ from: number[]; to?: number[] }>();
  const geometry = useMemo(() => scene && geometryOf(scene, size), [scene, size]);
  const strip = scene?.axes[1].name === "";
  useFigure(name, geometry && (async () => stageSvg(root.current!, geometry, palette, strip, dots)));

  const count = (dots?.cloud.length ?? 0) / 2;
  const pointer = ({ clientX, clientY }: PointerEvent) => {
    const { left, top } = root.current!.getBoundingClientRect();
    return [clientX - left, clientY - top];
  };
  const distance = (a: number[], b: number[]) => Math.hypot(a[0] - b[0], a[1] - b[1]);

  function release(event: PointerEvent) {
    setDrag(undefined);
    if (!drag || !geometry) return;
    const at = pointer(event);
    if (drag.to) onDrop?.([geometry.x.invert(at[0]), geometry.y.invert(at[1])]);
    else if (onPick && dots) {
      let nearest = { walker: 0, gap: Infinity };
      forEachDot(dots, geometry, strip, (left, top, _, walker) => {
        const gap = distance([left, top], at);
        if (gap < nearest.gap) nearest = { walker, gap };
      });
      onPick(nearest.walker);
    }
  }

  return (
    <div
      ref={root}
      className={`stage${onDrop ? " draggable" : ""}`}
      role="img"
      aria-label={
        scene
          ? `${name}: ${count} walkers in ${scene.axes
              .map((axis) => axis.name)
              .filter(Boolean)
              .join(" and ")}, over contours of the ${scene.source}`
          : name
      }
      onPointerDown={(event) => {
        if (event.button !== 0) return;
        event.currentTarget.setPointerCapture(event.pointerId);
        setDrag({ from: pointer(event) });
      }}
      onPointerMove={(event) =>
        drag &&
        onDrop &&
        (drag.to || distance(drag.from, pointer(event)) > DRAG_PIXELS) &&
        setDrag({ ...drag, to: pointer(event) })
      }
      onPointerUp={release}
      onPointerCancel={() => setDrag(undefined)}
    >
      {scene && geometry && (
        <>
          <svg width={size.width} height={size.height} fontFamily={FONT}>
            <DensityLayer scene={scene} geometry={geometry} />
            <Marginal side="top" axis={scene.axes[0]} heights={histograms?.[0]} geometry={geometry} />
            {!strip && (
              <Marginal side="right" axis={scene.axes[1]} heights={histograms?.[1]} geometry={geometry} />
            )}
          </svg>
          {dots && <Cloud {...dots} geometry={geometry} strip={strip} faint={faint} />}
          <svg width={size.width} height={size.height}>
            {overlay?.(geometry)}
            {dots && <OutOfView dots={dots} geometry={geometry} strip={strip} />}
            {note && <Note wordings={note} geometry={geometry} y={geometry.box.bottom - 0.4 * geometry.em} />}
            {drag?.to && (
              <g transform={`translate(${drag.to})`} fill={palette.ink} textAnchor="middle">
                <circle
                  r={2 * size.em}
                  fill={palette.accent}
                  fillOpacity={0.25}
                  stroke={palette.ink}
                  strokeDasharray="4 4"
                />
                <text y={-2.5 * size.em}>Start here</text>
              </g>
            )}
          </svg>
        </>
      )}
    </div>
  );
}

/** The axes leave out the furthest tails, so only a share well beyond those is worth a word. */
function OutOfView({ dots, geometry, strip }: { dots: Dots; geometry: Geometry; strip: boolean }) {
  let share = 1;
  forEachDot(dots, geometry, strip, () => (share -= 2 / dots.cloud.length));
  if (share < 0.05) return null;
  const percent = `${Math.round(100 * share)}%`;
  const wordings = [" of walkers are out of view", " out of view", " outside"].map(
    (words) => percent + words,
  );
  return <Note wordings={wordings} geometry={geometry} y={geometry.box.top + 1.2 * geometry.em} />;
}

function Note({ wordings, geometry, y }: { wordings: string[]; geometry: Geometry; y: number }) {
  const { muted, paper } = usePalette();
  const { box, em, smallest } = geometry;
  return (
    <text
      x={box.left + 0.4 * em}
      y={y}
      fontSize={smallest}
      fill={muted}
      stroke={paper}
      strokeWidth={3}
      paintOrder="stroke"
    >
      {firstToFit(wordings, box.right - box.left - 0.4 * em, smallest)}
    </text>
  );
}
