import { range } from "d3-array";
import { param } from "../../entries/params.ts";
import {
  forEach,
  hostFunction,
  hostRandom,
  local,
  sum,
  table,
  vector,
  type Int,
  type Real,
  type Store,
  type Vector,
} from "../../kernel/index.ts";
import { tabulate } from "../../numerics/arrays.ts";
import { ConditionedField } from "../../pde/device/conditioned-field.ts";
import { forwardMap } from "../../pde/device/forward-model.ts";
import { soilColumn, type Texture } from "../../pde/device/soil-column.ts";
import { dataFit, noisy } from "../inverse-problem.ts";
import { pixelsOf, UNIT_SQUARE } from "../display.ts";
import { defineTarget, indexedNames } from "../target.ts";
import { REFERENCES } from "../../entries/references.ts";
import { LEVELLED, levelParams, modelOf, withLevels } from "./hierarchy.ts";

const MODES = 8;
const RAIN = 2;
const PICTURE = { box: UNIT_SQUARE, columns: 30, rows: 30 };
/** These are typical soils, each with the correlation lengths of its share. */
const SOILS = [
  {
    name: "sand",
    lengths: [0.3, 0.5],
    residual: 0.053,
    saturated: 0.375,
    alpha: 0.035,
    n: 3.18,
    conductivity: 643,
  },
  {
    name: "silt",
    lengths: [0.6, 0.3],
    residual: 0.05,
    saturated: 0.489,
    alpha: 0.0066,
    n: 1.68,
    conductivity: 43.7,
  },
  {
    name: "clay",
    lengths: [0.3, 0.3],
    residual: 0.098,
    saturated: 0.459,
    alpha: 0.015,
    n: 1.25,
    conductivity: 14.8,
  },
];

/** Water contents mix linearly, and the rest by their logs. */
export function mixture(shares: Real[]): Texture {
  const mixed = (key: keyof Texture, f = (x: number) => x) =>
    shares.map((share, k) => share.mul(f(SOILS[k][key]))).reduce((a, b) => a.add(b));
  const [alpha, n, conductivity] = (["alpha", "n", "conductivity"] as const).map((key) =>
    mixed(key, Math.log).exp(),
  );
  return { residual: mixed("residual"), saturated: mixed("saturated"), alpha, n, conductivity };
}

/** Gives each soil's share in a square of columns: the softmax of three fields. */
function sharesOn(fields: ConditionedField[], side: number): (z: Vector) => Store[] {
  const atColumns = fields.map((field) =>
    field.at(pixelsOf({ box: UNIT_SQUARE, columns: side, rows: side })),
  );
  return (z) => {
    const shares = atColumns.map((at, k) =>
      at(z.slice(k * MODES, MODES))
        .map((u) => u.exp())
        .stored(),
    );
    const all = shares[0].add(shares[1]).add(shares[2]).stored();
    for (const own of shares) own.assign(own.map((value, i) => value.div(all.at(i))));
    return shares;
  };
}

/** One column stands for each block of `r` × `r`. Side by side they conduct in parallel, which is what `byFlow` takes into account. */
function moistureModel(fields: ConditionedField[], side: number, r: number, byFlow: boolean) {
  const sharesOf = sharesOn(fields, side);
  const blocks = side / r;
  const blockOf = table(
    tabulate(side * side, (k) => Math.floor(k / side / r) * blocks + Math.floor((k % side) / r)),
  );
  return modelOf(fields.length * MODES, side * side, (z) => {
    const shares = sharesOf(z);
    const tops = local(blocks * blocks);
    forEach(tops.length, (block) => {
      const first = block
        .div(blocks)
        .mul(r * side)
        .add(block.mod(blocks).mul(r));
      const average = (f: (column: Int) => Real) =>
        sum(r * r, (k) => f(first.add(k.div(r).mul(side)).add(k.mod(r)))).div(r * r);
      const texture = mixture(shares.map((own) => average((column) => own.at(column))));
      if (byFlow)
        texture.conductivity = average((column) => mixture(shares.map((own) => own.at(column))).conductivity);
      const { content } = soilColumn(texture, RAIN);
      tops.set(block, content.at(content.length - 1));
    });
    return vector(side * side, (k) => tops.at(blockOf.at(k).toInt()));
  });
}

export const soilTexture = defineTarget({
  id: "soil-texture",
  name: "Sand, silt and clay",
  formula: String.raw`\partial_t\theta = \partial_z\big(K(u)\,(\partial_z u + 1)\big),\quad y = \theta_{\text{top}}`,
  about:
    "After a day's rain, a picture of the surface's moisture tells what the field is made of. Each pixel is a column of soil. The coarse model solves one upscaled column for each block.",
  references: [REFERENCES.kang2012],
  params: {
    blocks: param.integer("Blocks a side", { min: 2, max: 8, default: 4 }),
    ratio: param.integer("Columns a side of a block", { min: 1, max: 5, default: 3 }),
    ...levelParams("block-average", "flow-upscale"),
    noise: param.real("Noise sd", { min: 0.005, max: 0.5, default: 0.06, log: true }),
    draw: param.integer("Truth number", { min: 0, max: 1e9, default: 0 }),
  },
  offers: LEVELLED,
  suggested: { walkers: 16, ensembles: 2, warmup: 80, steps: 300 },
  examples: { "Two stages of pCN": "sampler=two-stage&warmup=600" },
  costly: true,
  pictured: "field",
  names: () => SOILS.flatMap(({ name }) => indexedNames(name, MODES)),
  lab: () => "solver=upscaling&problem=infiltration",

  build(params) {
    const fields = SOILS.map(
      ({ lengths: [x, y] }) =>
        new ConditionedField({ variance: 2, lengths: [Math.SQRT2 * x, Math.SQRT2 * y] }, MODES),
    );
    const side = params.blocks * params.ratio;
    const random = hostRandom(2012, params.draw);
    const fine = moistureModel(fields, side, 1, false);
    const truth = tabulate(fine.dim, random.normal);
    const data = noisy(forwardMap(fine)(truth), params.noise, random);
    const sharesOf = sharesOn(fields, PICTURE.columns);
    const sand = hostFunction(fine.dim, PICTURE.columns ** 2, (z, out) => out.assign(sharesOf(z)[0]));
    const order = range(fine.dim).sort((a, b) => (a % MODES) - (b % MODES));
    return {
      ...withLevels(
        fine,
        data,
        params,
        (name) => moistureModel(fields, side, params.ratio, name === "flow-upscale"),
        {
          variances: Float64Array.from(fields.flatMap(({ variances }) => [...variances])),
          order,
        },
      ),
      display: {
        field: { ...PICTURE, name: "share of sand", truth: sand(truth), of: sand },
        curves: [dataFit(fine, data, "moisture")],
      },
    };
  },
});
