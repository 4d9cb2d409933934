import { extent } from "d3-array";
import { scaleLinear } from "d3-scale";
import { withTarget } from "../../run/edits.ts";
import { targets } from "../../targets/index.ts";
import { FieldImage, symmetric } from "../parts/FieldImage.tsx";
import { Formula } from "../parts/Formula.tsx";
import type { Thumbnail } from "../pictures/thumbnail.ts";
import { Contours } from "../stage/Backdrop.tsx";
import { bareGeometry, pathThrough, placeOf } from "../stage/geometry.ts";
import { useJob } from "../state/job.ts";
import { edit, useLink } from "../state/link.ts";
import { usePalette } from "../state/theme.ts";
import { Dialog, type Closable } from "./Dialog.tsx";

const [WIDTH, HEIGHT] = [240, 130];

function Picture({ thumbnail }: { thumbnail: Thumbnail }) {
  const { series } = usePalette();
  if (thumbnail.kind === "field") {
    return (
      <g transform={`translate(${(WIDTH - HEIGHT) / 2 + 7},7) scale(${(HEIGHT - 14) / 100})`}>
        <FieldImage
          {...thumbnail}
          values={thumbnail.truth}
          ramp="signed"
          scale={symmetric(thumbnail.truth)}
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
  const { results } = useJob<Thumbnail>("thumbnails", (api, each) => api.thumbnails(each));
  function choose(id: string) {
    edit(withTarget(settings, id, true));
    onClose();
  }
  return (
    <Dialog title="Gallery of targets" wide onClose={onClose}>
      <div className="tiles">
        {targets.map(({ id, name, formula, about }, k) => (
          <button
            key={id}
            className="tile"
            aria-current={id === preset.target.entry.id}
            onClick={() => choose(id)}
          >
            <svg viewBox={`0 0 ${WIDTH} ${HEIGHT}`} aria-hidden>
              {results[k] && <Picture thumbnail={results[k]} />}
            </svg>
            <strong>{name}</strong>
            <Formula tex={formula} />
            <span className="about">{about}</span>
          </button>
        ))}
      </div>
    </Dialog>
  );
}
