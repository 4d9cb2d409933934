import { expect, test } from "vitest";
import { CpuEngine } from "../../src/engines/cpu/engine.ts";
import { fused } from "../../src/kernel/passes/fuse.ts";
import { buffer, forEach, int, kernel, local, loop, view } from "../../src/kernel/index.ts";
import { withEngine } from "../support/engine.js";
import { range } from "../support/statistics.js";

const ITEMS = 5;
const WIDTH = 12;
const doubled = (x) => x.scale(2).stored();

/** Each rewrites a row, and has this many loops once fused. */
const CASES = {
  "a vector and its norm": [1, (x) => x.set(0, doubled(x).squaredNorm())],
  "a row that is rewritten twice": [1, (x) => (x.assign(x.scale(2)), x.assign(x.times(x)))],
  "a vector that is read backwards": [
    2,
    (x, y = doubled(x)) => x.assign(x.map((_, i) => y.at(int(WIDTH - 1).sub(i)))),
  ],
  "a vector that is read at one place": [2, (x, y = doubled(x)) => x.assign(x.map((v) => v.add(y.at(7))))],
  "a sum that the next loop uses": [2, (x) => x.assign(x.scale(x.sum()))],
  "a load between the loops": [2, (x, y = doubled(x)) => x.assign(x.scale(y.at(9)))],
  "a row that is overwritten one place on": [
    2,
    (x, y = local(WIDTH)) => {
      forEach(WIDTH - 1, (i) => y.set(i, x.at(i)));
      forEach(WIDTH - 1, (i) => x.set(i.add(1), y.at(i)));
    },
  ],
  "a recurrence": [
    2,
    (x) => {
      loop(WIDTH - 1, (i) => x.increment(i.add(1), x.at(i)));
      loop(WIDTH - 1, (i) => x.set(i, x.at(i).mul(2)));
    },
  ],
};

test.each(
  Object.entries(CASES).flatMap(([name, rest]) =>
    [false, true].map((workgroup) => [name, workgroup, ...rest]),
  ),
)("fusing keeps the meaning of %s (team: %s)", (_, workgroup, loops, rewrite) =>
  withEngine(async (engine) => {
    const rows = buffer("rows", ITEMS * WIDTH);
    const traced = kernel({ label: "test", items: ITEMS, workgroup }, (item) =>
      rewrite(view(rows).row(item, WIDTH)),
    );
    expect(fused(traced).body.filter(({ kind }) => kind === "loop")).toHaveLength(loops);
    // The JavaScript emitter takes a kernel as it was traced.
    const [found, known] = await Promise.all(
      [engine, new CpuEngine()].map(async (each) => {
        each.write(rows, Float64Array.from(range(rows.length)));
        (await each.compile(traced))(0, 0, 0, 0);
        return Array.from(await each.read(rows));
      }),
    );
    expect(found).toEqual(known);
  }),
);
