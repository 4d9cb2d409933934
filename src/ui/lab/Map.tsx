import { range } from "d3-array";
import {
  useMemo,
  useRef,
  type ComponentProps,
  type KeyboardEvent,
  type PointerEvent,
  type ReactNode,
} from "react";
import type { Site } from "../../api/lab.ts";
import { useFigure } from "../charts/registry.ts";
import { colouringOf, imageOf, RAMPS, type Colouring } from "../parts/FieldImage.tsx";
import { digits } from "../../api/views.ts";

/** Shows values on the cells of the unit square, as SVG content. */
export function Cells({ values, ramp, scale: [low, high] }: Colouring & { values: Float64Array }) {
  const image = useMemo(
    () => imageOf(values, Math.sqrt(values.length), { ramp, scale: [low, high] }),
    [values, ramp, low, high],
  );
  return <image href={image} width={100} height={100} />;
}

/** A field of either sign is clear where it is zero, which suits both themes. A scale that starts near zero starts at it. */
export function shadingOf(values: Float64Array): Colouring {
  const { ramp, scale } = colouringOf(values);
  if (ramp === "signed") return { ramp: "wave", scale };
  const snapped = (end: number) => (Math.abs(end) < 0.02 * (scale[1] - scale[0]) ? 0 : end);
  return { ramp, scale: [snapped(scale[0]), snapped(scale[1])] };
}

/** Shows one square of a lattice with `side` of them each way. */
export function Outline({ at: [i, j], side, width = 2 }: { at: Site; side: number; width?: number }) {
  const box = { x: (100 * i) / side, y: 100 - (100 * (j + 1)) / side, width: 100 / side, height: 100 / side };
  return (
    <g fill="none">
      <rect {...box} stroke="#111" strokeWidth={width + 1.5} vectorEffect="non-scaling-stroke" />
      <rect {...box} stroke="#fff" strokeWidth={width} vectorEffect="non-scaling-stroke" />
    </g>
  );
}

/** Gives the lines between blocks, or between regions if their labels are given. */
export function coarseLines(blocks: number, regions?: Int32Array): string {
  if (!regions)
    return range(1, blocks)
      .map((k) => `M${(100 * k) / blocks},0v100M0,${(100 * k) / blocks}h100`)
      .join("");
  const n = Math.sqrt(regions.length);
  const h = 100 / n;
  return Array.from(regions, (label, cell) => {
    const corner = `M${h * (cell % n)},${100 - h * Math.floor(cell / n)}`;
    return (
      (cell % n > 0 && regions[cell - 1] !== label ? `${corner}v${-h}` : "") +
      (cell >= n && regions[cell - n] !== label ? `${corner}h${h}` : "")
    );
  }).join("");
}

/** Gives the square of a lattice that the pointer is over. */
export function pointedAt(
  { currentTarget, clientX, clientY }: Pick<PointerEvent, "currentTarget" | "clientX" | "clientY">,
  side: number,
): Site {
  const { left, bottom, width, height } = currentTarget.getBoundingClientRect();
  const within = (share: number) => Math.max(0, Math.min(side - 1, Math.floor(side * share)));
  return [within((clientX - left) / width), within((bottom - clientY) / height)];
}

const ARROWS: Record<string, Site> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowDown: [0, -1],
  ArrowUp: [0, 1],
};

/** Says where an arrow key leads, if that is what was pressed. */
export function steppedFrom(at: Site, event: KeyboardEvent, side: number): Site | undefined {
  const step = ARROWS[event.key];
  if (!step) return undefined;
  event.preventDefault();
  const moved = (axis: number) => Math.max(0, Math.min(side - 1, at[axis] + step[axis]));
  return [moved(0), moved(1)];
}

interface Props {
  title: string;
  values?: Float64Array;
  colouring: Colouring;
  /** These label the ends of the scale, where its own values will not do. */
  ends?: number[];
  lines: string;
  /** This stands beside the title. */
  extra?: ReactNode;
  /** This says what the pointer and the keys do on the picture. */
  control: ComponentProps<"button">;
  /** These are drawn over the picture. */
  children?: ReactNode;
}

export function FieldMap({
  title,
  values,
  colouring,
  ends = colouring.scale,
  lines,
  extra,
  control,
  children,
}: Props) {
  const svg = useRef<SVGSVGElement>(null);
  useFigure(title, values && (async () => new XMLSerializer().serializeToString(svg.current!)));
  const shades = range(9).map((k) => RAMPS[colouring.ramp](k / 8));
  return (
    <figure className="map">
      <figcaption>
        <h2>{title}</h2>
        {extra}
      </figcaption>
      <button type="button" data-arrows {...control}>
        <svg ref={svg} viewBox="0 0 100 100" width={512} height={512} aria-hidden>
          {values && <Cells values={values} {...colouring} />}
          <path
            d={lines}
            fill="none"
            stroke="#8890a8"
            strokeOpacity={0.5}
            strokeWidth={0.75}
            vectorEffect="non-scaling-stroke"
          />
          {children}
        </svg>
      </button>
      <p className="scale" hidden={!values}>
        <span>{digits(2)(ends[0])}</span>
        <i style={{ background: `linear-gradient(to right, ${shades.join()})` }} />
        <span>{digits(2)(ends[1])}</span>
      </p>
    </figure>
  );
}
