/**
 * This measures the groundwater model on the CPU engine, beside a SciPy loop of the same discretisation. Both take one
 * core.
 */
import { execFileSync } from "node:child_process";
import { findPython } from "../../scripts/python.js";
import { openEngine } from "../../src/engines/open.ts";
import { buffer, kernel, view } from "../../src/kernel/index.ts";
import { aquifer } from "../../src/targets/pde/groundwater.ts";
import { SECONDS, updatesOf } from "./timing.js";

const WALKERS = 16;

export const columns = ["CPU engine", "SciPy", "Ratio", "Goal", "Largest gap in the readings"];

export async function* rows() {
  const model = aquifer(10, 20);
  const { engine } = await openEngine("cpu");
  const [points, readings] = [model.dim, model.count].map((length) => buffer("rows", WALKERS * length));
  engine.write(
    points,
    Float64Array.from({ length: points.length }, (_, k) => Math.sin(k)),
  );
  const solve = await engine.compile(
    kernel({ label: "solve", items: WALKERS }, (item) =>
      view(readings)
        .row(item, model.count)
        .assign(model.solve(view(points).row(item, model.dim)).readings),
    ),
  );
  const ours = await updatesOf(WALKERS, (count) => Array.from({ length: count }, () => solve(0, 0, 0, 0)));
  const python = findPython();
  const [theirs, ...expected] = python
    ? String(execFileSync(python, ["tests/bench/groundwater.py", SECONDS]))
        .split(" ")
        .map(Number)
    : [NaN];
  const found = await engine.read(readings);
  const gap = Math.max(...expected.map((value, k) => Math.abs(value - found[k])));
  yield [
    "20 × 20 cells",
    ...[ours, theirs, ours / theirs].map((x) => Number(x.toPrecision(2))),
    2,
    gap.toExponential(0),
  ];
}
