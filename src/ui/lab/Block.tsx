import { extent, max, range } from "d3-array";
import { scaleLog } from "d3-scale";
import { useEffect, useEffectEvent, useState } from "react";
import type { Site } from "../../pde/multiscale/core/grid.ts";
import { digits } from "../../run/format.ts";
import type { Inspection } from "../../run/lab/inspect.ts";
import { colouringOf } from "../parts/FieldImage.tsx";
import type { LabJob } from "./job.ts";
import { Cells, Outline } from "./Map.tsx";
import type { Solution } from "./worker.ts";

/** The least square that holds the block, and wherever any of the functions is large enough to see. */
function viewOf(functions: Inspection["functions"], [I, J]: Site, blocks: number): string {
  const [xs, ys] = [
    [I / blocks, (I + 1) / blocks],
    [J / blocks, (J + 1) / blocks],
  ];
  for (const { values } of functions) {
    const [n, least] = [Math.sqrt(values.length), 0.02 * max(values, Math.abs)!];
    values.forEach((value, cell) => {
      if (Math.abs(value) <= least) return;
      xs.push((cell % n) / n, ((cell % n) + 1) / n);
      ys.push(Math.floor(cell / n) / n, (Math.floor(cell / n) + 1) / n);
    });
  }
  const [[x0, x1], [y0, y1]] = [xs, ys].map((all) => extent(all) as number[]);
  const side = Math.max(x1 - x0, y1 - y0);
  const start = (low: number, high: number) => Math.max(0, Math.min(1 - side, (low + high - side) / 2));
  return [start(x0, x1), 1 - start(y0, y1) - side, side, side].map((each) => 100 * each).join(" ");
}

/** Below this share of the largest, an eigenvalue is zero but for rounding. */
const ZERO = 1e-9;

/** A row of dots for each local problem, on one logarithmic axis. Zero is drawn at its left end. */
function Spectra({ spectra }: Pick<Inspection, "spectra">) {
  const all = spectra.flatMap(({ values }) => values);
  const [least = 1, most = 1] = extent(all.filter((value) => value > ZERO * max(all)!));
  const [low, high] = [Math.ceil(Math.log10(least)) - 1, Math.floor(Math.log10(most)) + 1];
  const place = scaleLog([10 ** low, 10 ** high], [all.some((value) => value < least) ? 12 : 3, 96]);
  const at = (value: number) => ({ left: `${value < least ? 2 : place(value)}%` });
  return (
    <dl className="spectra">
      {spectra.map(({ name, values, kept }) => (
        <div key={name}>
          <dt>{name}</dt>
          <dd role="img" aria-label={`${kept} kept of ${values.map(digits(2)).join(", ")}`}>
            {values.map((value, k) => (
              <i
                key={k}
                className={k < kept ? "kept" : undefined}
                style={at(value)}
                title={`λ = ${value < least ? 0 : digits(3)(value)}`}
              />
            ))}
          </dd>
        </div>
      ))}
      <div className="axis" aria-hidden>
        <dt>λ: ● kept ○ not</dt>
        <dd>
          {all.some((value) => value < least) && <span style={at(0)}>0</span>}
          {range(high, low - 1, -Math.ceil((high - low) / 4)).map((power) => (
            <span key={power} style={{ left: `${place(10 ** power)}%` }}>
              10<sup>{String(power).replace("-", "−")}</sup>
            </span>
          ))}
        </dd>
      </div>
    </dl>
  );
}

/** The basis functions and eigenvalues of the chosen block. */
export function Block({
  job,
  block,
  blocks,
}: {
  job: LabJob<Solution, unknown>;
  block: Site;
  blocks: number;
}) {
  const [found, setFound] = useState<Inspection & { of: Solution; block: Site; view: string }>();
  const [solution, [I, J]] = [job.value, block];
  const ask = useEffectEvent(async (of: Solution) => {
    const inspection = await job.api()?.inspect(block);
    if (inspection) setFound({ ...inspection, of, block, view: viewOf(inspection.functions, block, blocks) });
  });
  useEffect(() => void (solution && ask(solution)), [solution, I, J]);
  const shown = found && found.of === solution ? found : undefined;
  if (!shown)
    return (
      <section className="card block placeholder" aria-label="Basis functions">
        Basis functions
      </section>
    );
  const { functions, count, spectra, view } = shown;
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
      {/* oxlint-disable-next-line jsx-a11y/no-noninteractive-tabindex -- a region that scrolls must be reachable by keyboard */}
      <ul
        className={
          functions.length > 4 ? "many" : functions.length === 4 && spectra.length === 0 ? "square" : "few"
        }
        tabIndex={0}
        aria-label="Functions"
      >
        {functions.map(({ name, values }) => (
          <li key={name}>
            <svg viewBox={view} aria-hidden>
              <Cells values={values} {...colouringOf(values)} />
              <Outline at={shown.block} side={blocks} width={1} />
            </svg>
            <span>{name}</span>
          </li>
        ))}
      </ul>
      {spectra.length > 0 && <Spectra spectra={spectra} />}
    </section>
  );
}
