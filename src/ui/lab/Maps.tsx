import { extent, median } from "d3-array";
import { useMemo, type ComponentProps } from "react";
import { largest, minus, type Interval } from "../../api/views.ts";
import type { Case, Site } from "../../api/lab.ts";
import { symmetric, type Colouring } from "../parts/FieldImage.tsx";
import { CoefficientMap } from "./CoefficientMap.tsx";
import { coarseLines, FieldMap, Outline, pointedAt, shadingOf, steppedFrom } from "./Map.tsx";
import type { Solution } from "./worker.ts";

const BLANK: Colouring = { ramp: "level", scale: [0, 1] };

/** What changes sign is scaled to a typical frame, or the last: a pulse would leave the rest too pale to see. */
function typicalReach(fields: Float64Array[]): Interval {
  const reaches = fields.map(largest);
  return symmetric(Float64Array.of(median(reaches)!, reaches.at(-1)!));
}

function colouringOver(fields: Float64Array[], logarithmic?: boolean): Colouring {
  const ends = Float64Array.from(fields.flatMap((values) => extent(values) as number[]));
  if (logarithmic) return { ramp: "level", scale: extent(ends) as Interval };
  const shading = shadingOf(ends);
  return shading.ramp === "wave" ? { ...shading, scale: typicalReach(fields) } : shading;
}

/** One scale serves every frame, but for errors that are being refined away, which would vanish on it. */
function picturesOf({ frames, axis }: Solution, quantity: number) {
  const pictures = frames.map((frame) => frame.pictures[quantity]);
  const errors = pictures.map(({ coarse, fine }) => minus(coarse, fine));
  const colouring = colouringOver(
    pictures.map(({ fine }) => fine),
    pictures[0].logarithmic,
  );
  const reach = typicalReach(errors);
  return pictures.map((each, k) => ({
    ...each,
    colouring,
    error: errors[k],
    errorScale: axis?.refining ? symmetric(errors[k]) : reach,
  }));
}

interface Props {
  chosen: Case;
  kappa: Float64Array;
  solution?: Solution;
  frame: number;
  quantity: number;
  block: Site;
  onBlock(block: Site): void;
}

export function Maps({ chosen, kappa, solution, frame, quantity, block, onBlock }: Props) {
  const { N } = chosen.grid;
  const pictures = useMemo(() => solution && picturesOf(solution, quantity), [solution, quantity]);
  const picture = pictures?.[frame];
  const lines = useMemo(() => coarseLines(N, solution?.regions), [N, solution]);
  const choosing = (name: string): ComponentProps<"button"> => ({
    "aria-label": `${name}. Click a block, or use the arrow keys, to see its basis functions`,
    onClick: (event) => event.detail > 0 && onBlock(pointedAt(event, N)),
    onKeyDown: (event) => onBlock(steppedFrom(block, event, N) ?? block),
  });
  const outline = <Outline at={block} side={N} />;
  const colouring = picture?.colouring ?? BLANK;
  return (
    <div className="maps">
      <CoefficientMap chosen={chosen} kappa={kappa} lines={lines} control={choosing("The coefficient")}>
        {outline}
      </CoefficientMap>
      <FieldMap
        title="Fine"
        values={picture?.fine}
        colouring={colouring}
        lines=""
        control={choosing("The fine solution")}
      />
      <FieldMap
        title={chosen.solver.entry.id === "fem" ? "Coarse" : "Multiscale"}
        values={picture?.coarse}
        colouring={colouring}
        lines={lines}
        control={choosing("The multiscale solution")}
      >
        {picture && outline}
      </FieldMap>
      <FieldMap
        title="Error"
        values={picture?.error}
        colouring={{ ramp: "wave", scale: picture?.errorScale ?? BLANK.scale }}
        lines={lines}
        control={choosing("The multiscale solution less the fine one")}
        extra={
          solution?.frames[frame].marked?.length ? (
            <span className="caption">● just enriched</span>
          ) : undefined
        }
      >
        {solution?.frames[frame].marked?.map(([x, y]) => (
          <circle
            key={`${x} ${y}`}
            cx={(100 * x) / N}
            cy={100 - (100 * y) / N}
            r={Math.min(1.3, 16 / N)}
            fill="#1a2033"
            stroke="#fff"
            strokeWidth={0.4}
          />
        ))}
      </FieldMap>
    </div>
  );
}
