import { extent, max, range } from "d3-array";
import { scaleLog } from "d3-scale";
import { useEffect, useEffectEvent, useRef, useState } from "react";
import type { Inspection, Site } from "../../api/lab.ts";
import { symmetric, type Colouring } from "../parts/FieldImage.tsx";
import { digits } from "../../api/views.ts";
import { bestGrid, textWidth } from "../state/fit.ts";
import { useSize } from "../state/media.ts";
import type { LabJob } from "./job.ts";
import { Cells, Outline, shadingOf } from "./Map.tsx";
import type { Solution } from "./worker.ts";

/** Gives the least square of blocks that holds the chosen one, and those where a function is large enough to see. */
function viewOf(values: Float64Array, [I, J]: Site, blocks: number): string {
  const n = Math.sqrt(values.length);
  const least = 0.02 * max(values, Math.abs)!;
  const seen = range(values.length).filter((cell) => Math.abs(values[cell]) > least);
  const span = (own: number, lineOf: (cell: number) => number) =>
    extent([own, ...seen.map((cell) => Math.floor((lineOf(cell) * blocks) / n))]) as number[];
  const [x0, x1] = span(I, (cell) => cell % n);
  const [y0, y1] = span(J, (cell) => Math.floor(cell / n));
  const side = Math.max(x1 - x0, y1 - y0) + 1;
  const start = (low: number, high: number) =>
    Math.max(0, Math.min(blocks - side, (low + high + 1 - side) / 2));
  return [start(x0, x1), blocks - start(y0, y1) - side, side, side]
    .map((each) => (100 * each) / blocks)
    .join(" ");
}

interface Tile {
  view: string;
  colouring: Colouring;
}

/** All take the same ramp, so that they can be compared. */
function tilesOf({ functions }: Inspection, block: Site, blocks: number): Tile[] {
  const signed = functions.some(({ values }) => shadingOf(values).ramp === "wave");
  return functions.map(({ values }) => ({
    view: viewOf(values, block, blocks),
    colouring: signed ? { ramp: "wave", scale: symmetric(values) } : shadingOf(values),
  }));
}

/** Below this share of the largest, an eigenvalue is zero but for rounding. */
const ZERO = 1e-9;

/** Shows a row of dots for each local problem, on one logarithmic axis. Zero is drawn at its left end. */
function Spectra({ spectra }: Pick<Inspection, "spectra">) {
  const all = spectra.flatMap(({ values }) => values);
  const [least = 1, most = 1] = extent(all.filter((value) => value > ZERO * max(all)!));
  const low = Math.ceil(Math.log10(least)) - 1;
  const high = Math.floor(Math.log10(most)) + 1;
  const place = scaleLog([10 ** low, 10 ** high], [all.some((value) => value < least) ? 12 : 3, 96]);
  const at = (value: number) => ({ left: `${value < least ? 2 : place(value)}%` });
  return (
    <div className="spectra aside">
      {spectra.map(({ name, values, kept }) => (
        <div key={name}>
          <span>{name}</span>
          <p role="img" aria-label={`${kept} kept of ${values.map(digits(2)).join(", ")}`}>
            {values.map((value, k) => (
              <i
                key={k}
                className={k < kept ? "kept" : undefined}
                style={at(value)}
                title={`λ = ${value < least ? 0 : digits(3)(value)}`}
              />
            ))}
          </p>
        </div>
      ))}
      <div className="axis" aria-hidden>
        <span>λ (● kept)</span>
        <p>
          {all.some((value) => value < least) && <span style={at(0)}>0</span>}
          {range(high, low - 1, -Math.ceil((high - low) / 4)).map((power) => (
            <span key={power} style={{ left: `${place(10 ** power)}%` }}>
              10<sup>{String(power).replace("-", "−")}</sup>
            </span>
          ))}
        </p>
      </div>
    </div>
  );
}

/** Shows the functions as large as their box allows, and with their names if these fit. */
function Functions({
  functions,
  tiles,
  block,
  blocks,
}: Pick<Inspection, "functions"> & { tiles: Tile[]; block: Site; blocks: number }) {
  const root = useRef<HTMLDivElement>(null);
  const size = useSize(root);
  const gridWith = (extra: number) =>
    bestGrid(functions.length, size, { aspect: 1, extra, gap: 0.3 * size.em });
  const withNames = gridWith(1.4 * size.smallest);
  const named = functions.every(({ name }) => textWidth(name, size.smallest) < withNames.side);
  const { columns, side } = named ? withNames : gridWith(0);
  return (
    <div ref={root} className="picture">
      <ul style={{ gridTemplateColumns: `repeat(${columns}, ${side}px)` }}>
        {functions.map(({ name, values }, k) => (
          <li key={name} title={name}>
            <svg viewBox={tiles[k].view} role="img" aria-label={name}>
              <Cells values={values} {...tiles[k].colouring} />
              <Outline at={block} side={blocks} width={1} />
            </svg>
            {named && <span aria-hidden>{name}</span>}
          </li>
        ))}
      </ul>
    </div>
  );
}

/** Shows the basis functions and eigenvalues of the chosen block. */
export function Block({
  job,
  block,
  blocks,
}: {
  job: LabJob<Solution, unknown>;
  block: Site;
  blocks: number;
}) {
  const [found, setFound] = useState<Inspection & { of: Solution; block: Site; tiles: Tile[] }>();
  const solution = job.value;
  const [I, J] = block;
  const ask = useEffectEvent((at: Site) => job.api()?.inspect(at));
  useEffect(() => {
    if (!solution) return;
    const at: Site = [I, J];
    void ask(at)?.then(
      (inspection) =>
        inspection &&
        setFound({ ...inspection, of: solution, block: at, tiles: tilesOf(inspection, at, blocks) }),
    );
  }, [solution, I, J, blocks]);
  const shown = found && found.of === solution ? found : undefined;
  if (!shown)
    return (
      <section className="card block placeholder" aria-label="Basis functions">
        Basis functions
      </section>
    );
  const { functions, count, spectra, tiles } = shown;
  return (
    <section className="card block" aria-label="Basis functions">
      <header>
        <h2>
          Block {shown.block[0] + 1}, {shown.block[1] + 1}
        </h2>
        <span className="caption">
          {functions.length < count && `${functions.length} of `}
          {count} basis function{count !== 1 && "s"}
        </span>
      </header>
      <Functions functions={functions} tiles={tiles} block={shown.block} blocks={blocks} />
      {spectra.length > 0 && <Spectra spectra={spectra} />}
    </section>
  );
}
