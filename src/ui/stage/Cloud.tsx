import { useEffect, useRef } from "react";
import { useReducedMotion } from "../state/media.ts";
import { dotStyle, placeOf, type Geometry } from "./geometry.ts";
import { Glide } from "./glide.ts";

export interface Dots {
  cloud: Float32Array;
  /** Each run of this many walkers takes the next colour. */
  group: number;
  colours: string[];
}

interface Props extends Dots {
  geometry: Geometry;
  strip: boolean;
  faint?: boolean;
}

function sprite(colour: string, radius: number): HTMLCanvasElement {
  const canvas = document.createElement("canvas");
  canvas.width = canvas.height = 2 * Math.ceil(radius + 1);
  const context = canvas.getContext("2d")!;
  context.fillStyle = colour;
  context.arc(canvas.width / 2, canvas.width / 2, radius, 0, 2 * Math.PI);
  context.fill();
  return canvas;
}

/** Takes the groups in turn, so that none is always on top. */
export function* paintOrder(count: number, group: number): Generator<number> {
  for (let member = 0; member < Math.min(group, count); member++)
    for (let k = member; k < count; k += group) yield k;
}

/** The walkers, on a canvas of their own because they move at the display's rate. */
export function Cloud({ cloud, group, colours, geometry, strip, faint }: Props) {
  const canvas = useRef<HTMLCanvasElement>(null);
  const glide = useRef<Glide>(undefined);
  const still = useReducedMotion();
  const ratio = Math.min(2, devicePixelRatio);
  const shades = colours.join();

  useEffect(() => {
    if (still || glide.current?.positions.length !== cloud.length) glide.current = new Glide(cloud);
    const walkers = glide.current;
    walkers.report(cloud, performance.now());

    const { box, x, y, width, height } = geometry;
    const { radius, opacity } = dotStyle(cloud.length / 2, geometry);
    const sprites = shades.split(",").map((colour) => sprite(colour, radius * ratio));
    const half = sprites[0].width / 2;
    const context = canvas.current!.getContext("2d")!;
    let request = requestAnimationFrame(function paint() {
      if (walkers.advance(performance.now())) request = requestAnimationFrame(paint);
      context.clearRect(0, 0, width * ratio, height * ratio);
      for (const k of paintOrder(walkers.lift.length, group)) {
        const [across, up] = placeOf(walkers.positions, k, strip);
        const [left, top] = [x(across), y(up)];
        if (!(left >= box.left && left <= box.right && top >= box.top && top <= box.bottom)) continue;
        context.globalAlpha = (faint ? 0.45 : opacity) * (1 - 0.6 * walkers.lift[k]);
        context.drawImage(
          sprites[Math.floor(k / group) % sprites.length],
          left * ratio - half,
          top * ratio - half,
        );
      }
    });
    return () => cancelAnimationFrame(request);
  }, [cloud, group, shades, geometry, strip, faint, still, ratio]);

  return <canvas ref={canvas} width={geometry.width * ratio} height={geometry.height * ratio} aria-hidden />;
}
