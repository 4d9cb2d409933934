import { extent, max } from "d3-array";
import { scaleLinear } from "d3-scale";
import { useEffect } from "react";
import { withTarget } from "../../api/links.ts";
import { FieldImage, colouringOf, heightOf } from "../parts/FieldImage.tsx";
import { Formula } from "../parts/Formula.tsx";
import type { Thumbnail } from "../../api/views.ts";
import { Contours } from "../stage/DensityLayer.tsx";
import { bareGeometry, pathThrough, placeOf } from "../stage/geometry.ts";
import { useJob } from "../state/job.ts";
import { edit, useEntries, useLink } from "../state/link.ts";
import { usePalette } from "../state/theme.ts";
import { Dialog, type Closable } from "./Dialog.tsx";

const WIDTH = 240;
const HEIGHT = 130;
/** Some cost a PDE solve, so they outlast the dialog. */
const drawn = new Map<string, Thumbnail>();

function Picture({ thumbnail }: { thumbnail: Thumbnail }) {
  const { series, accent, muted } = usePalette();
  if (thumbnail.kind === "field") {
    const { truth, box, columns, marks } = thumbnail;
    return (
      <svg y={7} width={WIDTH} height={HEIGHT - 14} viewBox={`0 0 100 ${heightOf(thumbnail)}`}>
        <FieldImage
          values={truth}
          box={box}
          columns={columns}
          marks={marks?.points}
          {...colouringOf(truth)}
        />
      </svg>
    );
  }
  if (thumbnail.kind === "curve") {
    const { x: grid, band, data } = thumbnail.curve;
    const places = Array.from(data?.x ?? grid);
    const values = Array.from(data?.y ?? []);
    const x = scaleLinear(extent(grid) as number[], [8, WIDTH - 8]);
    const y = scaleLinear([0, max([...values, ...band[1]])!], [HEIGHT - 8, 8]);
    return (
      <g fill="none">
        <path
          d={values.map((value, k) => `M${x(places[k])},${y(0)}V${y(value)}`).join("")}
          stroke={muted}
          strokeOpacity={0.45}
          strokeWidth={2.3}
        />
        <path
          d={pathThrough(Array.from(grid, (at, k) => [x(at), y(band[1][k])]))}
          stroke={accent}
          strokeWidth={1.6}
        />
      </g>
    );
  }
  if (thumbnail.kind === "paths") {
    const y = scaleLinear(extent(thumbnail.paths.flat()) as number[], [HEIGHT - 8, 8]);
    return thumbnail.paths.map((path, k) => (
      <path
        key={k}
        d={pathThrough(path.map((value, i) => [(WIDTH * i) / (path.length - 1), y(value)]))}
        fill="none"
        stroke={series[k % 4]}
        strokeOpacity={0.7}
      />
    ));
  }
  const { scene, points } = thumbnail;
  const scales = bareGeometry(scene, WIDTH, HEIGHT);
  return (
    <>
      <Contours scene={scene} scales={scales} />
      {points.map((_, k) => {
        const [x, y] = placeOf(points.flat(), k, scene.axes[1].name === "");
        return <circle key={k} cx={scales.x(x)} cy={scales.y(y)} r={1.4} fill={series[k % 4]} />;
      })}
    </>
  );
}

export function Gallery({ onClose }: Closable) {
  const { settings, preset } = useLink();
  const entries = useEntries();
  const { results } = useJob<[string, Thumbnail]>("thumbnails", (api, each) =>
    api.thumbnails([...drawn.keys()], each),
  );
  useEffect(() => results.forEach((result) => drawn.set(...result)), [results]);
  const thumbnails = new Map([...drawn, ...results]);
  function choose(id: string) {
    edit(withTarget(settings, id, entries, true));
    onClose();
  }
  return (
    <Dialog title="Gallery of targets" wide onClose={onClose}>
      {Object.entries(entries.families).map(([family, members]) => (
        <section key={family} className="family">
          <h3>{family}</h3>
          <div className="tiles">
            {members.map((entry) => {
              const thumbnail = thumbnails.get(entry.id);
              return (
                <button
                  key={entry.id}
                  className="tile"
                  aria-current={entry === preset.target.entry}
                  onClick={() => choose(entry.id)}
                >
                  <svg viewBox={`0 0 ${WIDTH} ${HEIGHT}`} aria-hidden>
                    {thumbnail && <Picture thumbnail={thumbnail} />}
                  </svg>
                  <strong>{entry.name}</strong>
                  <Formula tex={entry.formula} />
                  <span className="about">{entry.about}</span>
                </button>
              );
            })}
          </div>
        </section>
      ))}
    </Dialog>
  );
}
