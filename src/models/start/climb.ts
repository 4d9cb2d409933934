/** Limited-memory BFGS (Nocedal and Wright 2006, chapter 7), which backs away from where the density is undefined. */
import { total } from "../../numerics/arrays.ts";
import { moved, type Landscape, type Point } from "./landscape.ts";

const MEMORY = 24;
/** A gain in log density that is not worth another step. */
const SLIGHT = 1e-7;
/** No coordinate of a proper density's mode is this large, or this large a logarithm. */
const FARTHEST = { linear: 1e15, logarithmic: 60 };

const dot = (a: Float64Array, b: Float64Array) => total(a.length, (i) => a[i] * b[i]);

interface Pair {
  s: Float64Array;
  y: Float64Array;
}

function directionOf(gradient: Float64Array, pairs: Pair[]): Float64Array {
  const last = pairs.at(-1);
  if (!last) return gradient.map((g) => g / (Math.hypot(...gradient) || 1));
  let q = gradient;
  const alphas = pairs.toReversed().map(({ s, y }) => {
    const alpha = dot(s, q) / dot(s, y);
    q = moved(q, -alpha, y);
    return alpha;
  });
  const scale = dot(last.s, last.y) / dot(last.y, last.y);
  q = q.map((qi) => qi * scale);
  for (const { s, y } of pairs) q = moved(q, alphas.pop()! - dot(y, q) / dot(s, y), s);
  return q;
}

/** Brackets a step that meets the weak Wolfe conditions, or at least rises. */
function search({ at, logarithmic }: Landscape, from: Point, direction: Float64Array): Point | undefined {
  const slope = dot(from.gradient, direction);
  const isNear = (x: number, i: number) => Math.abs(x) < FARTHEST[logarithmic[i] ? "logarithmic" : "linear"];
  let [low, high, t] = [0, Infinity, 1];
  let best: Point | undefined;
  for (let k = 0; k < 40 && slope > 0; k++) {
    const x = moved(from.x, t, direction);
    const point = x.every(isNear) ? at(x) : undefined;
    if (point && point.value > from.value + 1e-4 * t * slope) {
      [best, low] = [point, t];
      if (dot(point.gradient, direction) < 0.9 * slope) break;
    } else high = t;
    if (low > 0 && high < 1.1 * low) break;
    t = high === Infinity ? 4 * t : low === 0 ? t / 4 : (low + high) / 2;
  }
  return best;
}

/** The points on the way up, from `start` on. */
export function climb(landscape: Landscape, start: Point, steps: number): Point[] {
  const path = [start];
  let pairs: Pair[] = [];
  for (let stalls = 0; path.length <= steps && stalls < 4;) {
    const here = path.at(-1)!;
    const next = search(landscape, here, directionOf(here.gradient, pairs));
    if (!next && pairs.length === 0) break;
    stalls = next && next.value - here.value > SLIGHT ? 0 : stalls + 1;
    if (!next) {
      pairs = [];
      continue;
    }
    const pair = { s: moved(next.x, -1, here.x), y: moved(here.gradient, -1, next.gradient) };
    if (dot(pair.s, pair.y) > 0) pairs = [...pairs.slice(1 - MEMORY), pair];
    path.push(next);
  }
  return path;
}
