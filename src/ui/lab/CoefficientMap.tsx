import { extent } from "d3-array";
import { Eraser, Paintbrush } from "lucide-react";
import { useMemo, useState, type ComponentProps, type ReactNode } from "react";
import {
  PAINT_KEY,
  PAINT_SIDE,
  painted,
  serialisePaint,
  stroked,
  traced,
  withCoefficient,
  type Case,
  type Site,
} from "../../api/lab.ts";
import { Button } from "../parts/Button.tsx";
import { edit, useLink } from "../state/link.ts";
import { FieldMap, Outline, pointedAt, steppedFrom } from "./Map.tsx";

interface Stroke {
  pixels: Uint8Array;
  at: Site;
  ink: number;
}

const pixelAt = (pixels: Uint8Array, [i, j]: Site) => pixels[j * PAINT_SIDE + i];
const save = (pixels: Uint8Array) => edit({ [PAINT_KEY]: serialisePaint(pixels) });

/** A stroke that starts on paint erases. The link changes only when it ends. */
function usePainting(pixels: Uint8Array) {
  const [stroke, setStroke] = useState<Stroke>();
  const [cursor, setCursor] = useState<Site>([PAINT_SIDE / 2, PAINT_SIDE / 2]);
  const begin = (at: Site): Stroke => {
    const ink = 1 - pixelAt(pixels, at);
    return { at, ink, pixels: stroked(pixels, at, at, ink) };
  };
  const control: ComponentProps<"button"> = {
    className: "canvas",
    "aria-label": "Paint the coefficient: drag, or move with the arrow keys and press Enter",
    onPointerDown(event) {
      if (event.button !== 0) return;
      event.currentTarget.setPointerCapture(event.pointerId);
      setStroke(begin(pointedAt(event, PAINT_SIDE)));
    },
    onPointerMove(event) {
      const at = pointedAt(event, PAINT_SIDE);
      setStroke((now) => now && { ...now, at, pixels: stroked(now.pixels, now.at, at, now.ink) });
    },
    onPointerUp() {
      if (stroke) save(stroke.pixels);
      setStroke(undefined);
    },
    onPointerCancel: () => setStroke(undefined),
    onKeyDown: (event) => setCursor(steppedFrom(cursor, event, PAINT_SIDE) ?? cursor),
    // A click with no count comes from the keyboard.
    onClick: ({ detail }) => detail === 0 && save(begin(cursor).pixels),
  };
  return { control, cursor, draft: stroke?.pixels };
}

interface Props {
  chosen: Case;
  kappa: Float64Array;
  lines: string;
  /** This control chooses a block, unless the medium is being painted. */
  control: ComponentProps<"button">;
  children: ReactNode;
}

export function CoefficientMap({ chosen: { coefficient, grid }, kappa, lines, control, children }: Props) {
  const { settings } = useLink();
  const painting = usePainting(coefficient.pixels);
  const { draft } = painting;
  const isPainted = coefficient.entry.id === "painted";
  const contrast = Number(coefficient.params.contrast);
  const logs = useMemo(
    () => (draft ? painted(grid.n, contrast, draft) : kappa).map(Math.log10),
    [draft, grid.n, contrast, kappa],
  );
  const scale = extent(logs) as [number, number];
  const paintOver = () =>
    edit({
      ...withCoefficient(settings, "painted"),
      "coefficient.contrast": contrast === 1 ? undefined : String(contrast),
      // Only a medium of two values makes a fair picture to start from.
      [PAINT_KEY]: new Set(kappa).size === 2 ? serialisePaint(traced(kappa)) : undefined,
    });
  return (
    <FieldMap
      title="Coefficient κ"
      values={logs}
      colouring={{ ramp: "positive", scale }}
      ends={scale.map((end) => 10 ** end)}
      lines={lines}
      control={isPainted ? painting.control : { ...control, className: "sharp" }}
      extra={
        isPainted ? (
          <Button
            icon={Eraser}
            label="Clear"
            className="quiet"
            onClick={() => save(new Uint8Array(PAINT_SIDE ** 2))}
          />
        ) : (
          <Button icon={Paintbrush} label="Paint" className="quiet" onClick={paintOver} />
        )
      }
    >
      {isPainted ? (
        <g className="cursor">
          <Outline at={painting.cursor} side={PAINT_SIDE} width={1} />
        </g>
      ) : (
        children
      )}
    </FieldMap>
  );
}
