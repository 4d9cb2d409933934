import { useEffect, useMemo, useRef } from "react";
import { useReducedMotion } from "../state/media.ts";
import { dotStyle, forEachDot, type Dots } from "./dots.ts";
import type { Geometry } from "./geometry.ts";
import { Interpolator } from "./interpolator.ts";
import { splat } from "./splat.ts";

interface Props extends Dots {
  geometry: Geometry;
  strip: boolean;
  faint?: boolean;
}

const channels = (hex: string) => [1, 3, 5].map((start) => parseInt(hex.slice(start, start + 2), 16));

/** Shows the walkers, on a canvas of their own because they move at the display's rate. */
export function Cloud({ cloud, group, colours, geometry, strip, faint }: Props) {
  const canvas = useRef<HTMLCanvasElement>(null);
  const interpolator = useRef<Interpolator>(undefined);
  const still = useReducedMotion();
  const ratio = Math.min(2, devicePixelRatio);
  const [width, height] = [geometry.width, geometry.height].map((length) => Math.ceil(length * ratio) || 1);
  const picture = useMemo(() => new ImageData(width, height), [width, height]);
  const shades = colours.join();

  useEffect(() => {
    if (still || interpolator.current?.positions.length !== cloud.length)
      interpolator.current = new Interpolator(cloud);
    const walkers = interpolator.current;
    walkers.report(cloud, performance.now());
    const dots = { cloud: walkers.positions, group, colours: shades.split(",") };
    const paints = dots.colours.map(channels);
    const { radius, opacity } = dotStyle(cloud.length / 2, geometry);
    const context = canvas.current!.getContext("2d")!;
    let request = requestAnimationFrame(function paint() {
      if (walkers.advance(performance.now())) request = requestAnimationFrame(paint);
      picture.data.fill(0);
      forEachDot(dots, geometry, strip, (left, top, colour, k) =>
        splat(
          picture,
          left * ratio,
          top * ratio,
          radius * ratio,
          paints[colour],
          (faint ? 0.5 : opacity) * (1 - 0.65 * walkers.lift[k]),
        ),
      );
      context.putImageData(picture, 0, 0);
    });
    return () => cancelAnimationFrame(request);
  }, [cloud, group, shades, geometry, strip, faint, still, ratio, picture]);

  return <canvas ref={canvas} width={width} height={height} aria-hidden />;
}
