/** These tests cover the WebAssembly emitter against the JavaScript one, which is simple enough to trust. */
import { expect, test } from "vitest";
import { CpuEngine } from "../../src/engines/cpu/engine.ts";
import { SimdEngine } from "../../src/engines/cpu/simd-engine.ts";
import {
  buffer,
  hostRandom,
  int,
  kernel,
  local,
  loop,
  loopWhile,
  real,
  table,
  variable,
  view,
  when,
} from "../../src/kernel/index.ts";
import { range } from "../support/statistics.js";

/** Each item has a row of `width` values, which `body` rewrites. */
async function rewritten(engine, values, width, body) {
  const rows = buffer("rows", values.length);
  engine.write(rows, Float64Array.from(values));
  const traced = kernel({ label: "test", items: values.length / width }, (item, args) =>
    body(view(rows).row(item, width), item, args),
  );
  (await engine.compile(traced))(3, -2, 0, 1);
  return Array.from(await engine.read(rows));
}

const draws = hostRandom(9);
const SPECIAL = [0, 1, -1, Infinity, -Infinity, NaN];
/** These are of either sign and of every size, and most are near 1. */
const spread = (seed) => {
  const source = hostRandom(seed);
  return range(4000, () => source.normal() * Math.exp(12 * source.normal() * source.uniform() ** 4));
};
const ARGUMENTS = {
  expm1: [...SPECIAL, 709.7, 709.9, -37, -800, ...spread(2)],
  log1p: [...SPECIAL, -1, -1 + 2 ** -53, 1e308, ...spread(3)],
  atan: [...SPECIAL, 0.4375, 2.4375, 1e308, ...spread(4)],
  exp: [
    ...SPECIAL,
    709.7,
    710,
    -708,
    -800,
    ...range(2000, () => 200 * draws.normal() * draws.uniform() ** 4),
  ],
  log: [
    ...SPECIAL,
    5e-324,
    1e-310,
    1.7e308,
    ...range(2000, () => Math.exp(100 * draws.normal() * draws.uniform() ** 8)),
  ],
  sin: [...SPECIAL, Math.PI, ...range(2000, () => 1e6 * draws.normal() * draws.uniform() ** 8)],
  cos: [...SPECIAL, Math.PI / 2, ...range(2000, () => 1e6 * draws.normal() * draws.uniform() ** 8)],
};

test.each(Object.keys(ARGUMENTS))("%s is within three units in the last place", async (name) => {
  const values = await rewritten(new SimdEngine(), ARGUMENTS[name], 1, (row) =>
    row.set(0, row.at(0)[name]()),
  );
  const wrong = ARGUMENTS[name].filter((x, k) => {
    const exact = Math[name](x);
    return (
      !Object.is(values[k], exact) && !(Math.abs(values[k] - exact) <= 3 * 2 ** -52 * Math.abs(exact) + 1e-32)
    );
  });
  expect(wrong).toEqual([]);
});

const WIDTH = 7;

/** Tangles loops, branches, variables and memory at random. It uses only operations that are rounded exactly. */
function tangle(seed, row, item, args) {
  const random = hostRandom(seed);
  const pick = (options) => options[Math.floor(random.uniform() * options.length)];
  const steps = table(range(WIDTH, (k) => k / 3 - 1));
  function block(depth, { reals, ints, cells, stores }) {
    [reals, ints, cells, stores] = [[...reals], [...ints], [...cells], [...stores]];
    const x = () => pick(reals);
    const n = () => pick(ints);
    const index = () =>
      n()
        .max(0)
        .mod(4)
        .add(pick(ints.filter((_, k) => k < 2)));
    const test = () => pick([() => x().lt(x()), () => n().le(n()), () => x().gt(0).or(n().eq(1).not())])();
    const inner = (...more) => block(depth + 1, { reals, ints: [...ints, ...more], cells, stores });
    const simple = [
      () => reals.push(x()[pick(["add", "sub", "mul", "min", "max"])](x()).min(9).max(-9)),
      () => reals.push(test().select(x(), n().toReal())),
      () => reals.push(pick([...stores, steps]).at(index())),
      () => reals.push(pick(cells).get()),
      () => ints.push(n()[pick(["add", "sub", "xor", "min", "mul"])](n()).mod(5)),
      () => ints.push(x().mul(1.5).toInt().div(2)),
      () => cells.push(variable(x())),
      () => stores.push(pick(stores).stored()),
      () => pick(cells).set(x()),
      () => pick(stores).set(index(), x()),
      () => row.increment(index(), x()),
    ];
    const compound = [
      () => when(test(), inner, inner),
      () => when(test(), inner),
      () => loop([n().min(2).max(-1), n().min(3).add(1)], inner),
      () => loopWhile(3, () => pick(cells).get().lt(x()), inner),
    ];
    for (let k = 0; k < 9; k++) pick(depth < 3 && k % 4 === 2 ? compound : simple)();
    for (const cell of cells) row.increment(index(), cell.get());
    row.increment(0, pick(stores).at(index()));
  }
  const scratch = local(WIDTH);
  scratch.fill(1);
  block(0, {
    reals: [real(0.5), row.at(1), row.at(2)],
    ints: [int(1), args[0], args[1], item, row.at(3).toInt()],
    cells: [variable(real(0))],
    stores: [row, scratch],
  });
}

test.each([1, 2, 11])("random programs give the same bits with %i items", async (items) => {
  for (const seed of range(40)) {
    const values = range(items * WIDTH, () => 2 * draws.normal());
    const [plain, wide] = await Promise.all(
      [new CpuEngine(), new SimdEngine()].map((engine) =>
        rewritten(engine, values, WIDTH, (...args) => tangle(seed, ...args)),
      ),
    );
    expect(wide, `seed ${seed}`).toEqual(plain);
  }
});
