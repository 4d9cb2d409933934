import { quantile, range } from "d3-array";
import { useEffect, useMemo, useState } from "react";
import type { TruthField } from "../../api/views.ts";
import { colouringOf, imageOf } from "../parts/FieldImage.tsx";
import type { Geometry } from "../stage/geometry.ts";
import { useReducedMotion } from "../state/media.ts";
import { useTransport } from "../state/transport.ts";

const PERIOD = { frames: 24, ms: 1800 };

function framesOf({ values, quadrature, columns }: NonNullable<TruthField["field"]>): string[] {
  if (!quadrature) return [imageOf(values, columns, colouringOf(values))];
  // A source is singular, and would take the whole scale.
  const reach = quantile(values, 0.99, Math.abs)!;
  return range(PERIOD.frames).map((frame) => {
    const phase = (2 * Math.PI * frame) / PERIOD.frames;
    const wave = values.map((value, k) => value * Math.cos(phase) + quadrature[k] * Math.sin(phase));
    return imageOf(wave, columns, { ramp: "wave", scale: [-reach, reach] });
  });
}

/** Shows the true solution under the sketch. A wave travels for as long as the run plays. */
export function Physics({ field, x, y }: Required<Pick<TruthField, "field">> & Pick<Geometry, "x" | "y">) {
  const frames = useMemo(() => framesOf(field), [field]);
  const [tick, setTick] = useState(0);
  const { playing } = useTransport();
  const still = useReducedMotion();
  const moving = frames.length > 1 && playing && !still;
  useEffect(() => {
    const timer = moving ? setInterval(() => setTick((k) => k + 1), PERIOD.ms / PERIOD.frames) : undefined;
    return () => clearInterval(timer);
  }, [moving]);
  const [left, bottom, right, top] = field.box;
  return (
    <image
      href={frames[tick % frames.length]}
      x={x(left)}
      y={y(top)}
      width={x(right) - x(left)}
      height={y(bottom) - y(top)}
      preserveAspectRatio="none"
    />
  );
}
