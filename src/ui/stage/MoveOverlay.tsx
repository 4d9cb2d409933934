import { useId } from "react";
import { usePalette } from "../state/theme.ts";
import type { Move } from "../worker/messages.ts";
import { OUTCOME } from "../../api/runs.ts";
import { pathThrough, placeOf, type Geometry } from "./geometry.ts";

/** This says how much of a move has been revealed. */
export const BEAT = { walker: 0, partners: 1, proposal: 2, ratio: 3, verdict: 4 };

/** A diverging path leaves the range in which SVG can draw. */
const FAR = 1e4;

/** Draws any sampler's move from its geometry alone. */
export function MoveOverlay({
  move,
  beat,
  geometry,
  strip,
}: {
  move: Move;
  beat: number;
  geometry: Geometry;
  strip: boolean;
}) {
  const { ink, paper, series, accepted, rejected } = usePalette();
  const clip = useId();
  const { box, em, x, y } = geometry;
  const level = placeOf([], move.row, true)[1];
  const pixels = ([across, up]: number[]) =>
    [x(across), y(strip ? level : up)].map((value) => Math.max(-FAR, Math.min(FAR, value)));
  const from = pixels(move.from);
  const partners = move.partners.map(pixels);
  const finite = (places: number[][]) => places.filter((place) => place.every(Number.isFinite)).map(pixels);
  const path = finite(move.path);
  const [to = path.at(-1) ?? from] = finite([move.to]);
  const decided = beat >= BEAT.verdict;
  const moved = decided && move.outcome === OUTCOME.accepted;
  const colour = decided ? (moved ? accepted : rejected) : ink;
  const end = decided && move.swapped ? pixels(move.swapped) : moved ? to : from;
  const r = 0.48 * em;
  const dot = ([cx, cy]: number[]) => ({ cx, cy });

  return (
    <g
      clipPath={`url(#${clip})`}
      fill="none"
      strokeWidth={em / 7}
      strokeLinecap="round"
      strokeLinejoin="round"
    >
      <clipPath id={clip}>
        <rect x={box.left} y={box.top} width={box.right - box.left} height={box.bottom - box.top} />
      </clipPath>
      {beat >= BEAT.partners && (
        <g className="appear">
          <path
            d={pathThrough(
              partners.length === 1
                ? [...partners, from]
                : [...partners, ...partners.slice(0, partners.length > 2 ? 1 : 0)],
            )}
            stroke={series[1]}
            strokeDasharray="2 6"
          />
          {partners.map((partner, k) => (
            <circle key={k} {...dot(partner)} r={0.85 * r} fill={series[1]} stroke={paper} />
          ))}
        </g>
      )}
      {beat >= BEAT.proposal && (
        <>
          <path
            className="draw"
            pathLength={1}
            d={move.strokes.map((stroke) => pathThrough(finite(stroke))).join("")}
            stroke={colour}
          />
          <g className="appear late">
            {path.length < 100 &&
              path.map((place, k) => <circle key={k} {...dot(place)} r={0.35 * r} fill={colour} />)}
            <circle {...dot(to)} r={r} stroke={colour} fill={paper} />
            {decided && !moved && (
              <path d={`M${to[0] - r / 2},${to[1] - r / 2}l${r},${r}m0,${-r}l${-r},${r}`} stroke={colour} />
            )}
          </g>
        </>
      )}
      <circle {...dot(from)} r={0.4 * r} fill={ink} />
      <circle
        className="walker"
        r={r}
        style={{ transform: `translate(${end.map((value) => `${value}px`)})` }}
        fill={moved ? accepted : ink}
        stroke={paper}
      />
    </g>
  );
}
