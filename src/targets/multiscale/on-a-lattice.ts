/** The targets that take MsFVEM for their coarse model share this. */
import { cross, range } from "d3-array";
import { param } from "../../entries/params.ts";
import { hostFunction, type Vector } from "../../kernel/index.ts";
import type { ConditionedField } from "../../pde/device/conditioned-field.ts";
import { fivePoint, type Scheme } from "../../pde/device/lattice.ts";
import { msfvem } from "../../pde/device/msfvem.ts";
import type { Point } from "../../pde/device/sensors.ts";
import { UNIT_SQUARE, pixelsOf, type Field, type Raster } from "../display.ts";
import { levelParams } from "./hierarchy.ts";

export const latticeParams = (blocks: number) => ({
  blocks: param.integer("Blocks a side", { min: 3, max: 12, default: blocks }),
  ratio: param.integer("Cells a side of a block", { min: 1, max: 6, default: 4 }),
  ...levelParams("msfvem", "block-average", "block-average,msfvem"),
});

/** The points go by rows from the bottom. */
export const gridOf = (xs: number[], ys = xs) => cross(ys, xs, (y, x): Point => [x, y]);
const QUARTERS = [0.25, 0.5, 0.75];
export const NINE_WELLS = gridOf(QUARTERS);
export const EIGHT_WELLS = NINE_WELLS.toSpliced(4, 1);

/** Gives a model's scheme, and the log k that it takes. */
export function schemeOf(
  name: string,
  field: ConditionedField,
  { blocks, ratio }: { blocks: number; ratio: number },
): [Scheme, (z: Vector) => Vector] {
  const cells = blocks * ratio;
  const lines = range(cells + 1).map((i) => i / cells);
  if (name !== "block-average")
    return [name === "fine" ? fivePoint(cells + 1) : msfvem(blocks, ratio), field.at(gridOf(lines))];
  const duals = range(blocks + 1).map((I) => lines.filter((_, i) => Math.abs(i - I * ratio) <= ratio / 2));
  return [fivePoint(blocks + 1), field.averaged(cross(duals, duals, (ys, xs) => gridOf(xs, ys)))];
}

const PICTURE: Raster = { box: UNIT_SQUARE, columns: 48, rows: 48 };

export function pictureOf(name: string, field: ConditionedField, truth: Float64Array, wells: Point[]): Field {
  const atPixels = field.at(pixelsOf(PICTURE));
  const of = hostFunction(field.dim, PICTURE.columns * PICTURE.rows, (z, out) => out.assign(atPixels(z)));
  return { ...PICTURE, name, truth: of(truth), of, marks: { name: "wells", points: wells } };
}
