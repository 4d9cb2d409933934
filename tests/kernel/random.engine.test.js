import { expect, test } from "vitest";
import { Random, buffer, hostFunction, int, kernel, loop, view } from "../../src/kernel/index.ts";
import { toNormal } from "../../src/kernel/lib/random.ts";
import { threefry } from "../../src/kernel/lib/threefry.ts";
import { withEngine } from "../support/engine.js";
import { SIGMAS, correlation, range, zScore } from "../support/statistics.js";

function evaluate(items, width, body) {
  const out = buffer("out", items * width);
  return withEngine(async (engine) => {
    const traced = kernel({ label: "test", items }, (item, args) =>
      body(item, args).forEach((value, k) => view(out).set(item.mul(width).add(k), value)),
    );
    (await engine.compile(traced))(0, 0, 0, 0);
    return Array.from(await engine.read(out));
  });
}

// These are the known-answer vectors of Random123 for threefry4x32 with 13 rounds.
test.each([
  { counter: [0, 0, 0, 0], key: [0, 0, 0, 0], words: [0x531c7e4f, 0x39491ee5, 0x2c855a92, 0x3d6abf9a] },
  {
    counter: [-1, -1, -1, -1],
    key: [-1, -1, -1, -1],
    words: [0xc4189358, 0x1c9cc83a, 0xd5881c67, 0x6a0a89e0],
  },
  {
    counter: [0x243f6a88, 0x85a308d3, 0x13198a2e, 0x03707344],
    key: [0xa4093822, 0x299f31d0, 0x082efa98, 0xec4e6c89],
    words: [0x4aa71d8f, 0x734738c2, 0x431fc6a8, 0xae6debf1],
  },
])("Threefry gives its published words for key $key", async ({ counter, key, words }) => {
  // Adding an argument, which is zero, keeps the tracer from folding the answer; halves survive float32.
  const halves = await evaluate(1, 8, (_, [zero]) =>
    threefry(
      key.map((word) => zero.add(word)),
      counter.map((word) => zero.add(word)),
    )
      .flatMap((word) => [word.shiftRight(16), word.mul(65536).shiftRight(16)])
      .map((half) => half.toReal()),
  );
  expect(range(4, (k) => halves[2 * k] * 65536 + halves[2 * k + 1])).toEqual(words);
});

test("normal quantiles match tabulated ones, in the centre and the tails", async () => {
  const cells = [0.5, 0.75, 0.96875, 1 - 2 ** -10, 2 ** -10].map((p) => p * 2 ** 32);
  const values = await evaluate(1, cells.length, (_, [zero]) =>
    cells.map((word) => toNormal(zero.add(word))),
  );
  // A cell's midpoint is 2^-24 above its edge, which moves the last two by 2e-5.
  [0, 0.67449, 1.862732, 3.097269, -3.097269].forEach((expected, k) =>
    expect(values[k]).toBeCloseTo(expected, 4),
  );
});

test("draws have the right moments, and no two are correlated", async () => {
  const count = 50_000;
  const width = 9;
  const values = await evaluate(count, width, (walker) => {
    const random = new Random({ seed: 0, ensemble: 0, walker, iteration: [0, 0] });
    const normals = random.normals(6);
    return [random.uniform(), random.sign(), random.index(7).toReal(), ...range(6, (i) => normals.at(i))];
  });
  const columns = range(width, (j) => range(count, (k) => values[k * width + j]));
  const [uniform, sign, index, ...normals] = columns;
  const scores = [
    zScore(uniform, 1 / 2),
    zScore(
      uniform.map((u) => u * u),
      1 / 3,
    ),
    zScore(sign, 0),
    zScore(index, 3),
    ...normals.flatMap((xs) =>
      [0, 1, 0, 3].map((moment, p) =>
        zScore(
          xs.map((x) => x ** (p + 1)),
          moment,
        ),
      ),
    ),
    ...columns.flatMap((a, i) =>
      columns.slice(0, i).map((b) => Math.abs(correlation(a, b)) * Math.sqrt(count)),
    ),
  ];
  expect(Math.max(...scores)).toBeLessThan(SIGMAS);
});

test("a draw inside a loop, which would repeat itself, is refused", () => {
  const build = () =>
    hostFunction(1, 1, (_, out) => {
      const random = new Random({ seed: 1, ensemble: 0, walker: int(0), iteration: [0, 0] });
      loop(3, () => out.set(0, random.uniform()));
    });
  expect(build).toThrow(/random\.at/);
});
