import { describe, expect, test } from "vitest";
import { dot, filled, gather, minus, norm } from "../../../src/numerics/algebra/vectors.ts";
import { mean } from "../../../src/numerics/arrays.ts";
import { atCells, gridOf } from "../../../src/pde/multiscale/core/grid.ts";
import { meanders } from "../../../src/pde/multiscale/media.ts";
import { speeds } from "../../../src/pde/multiscale/mixed/faces.ts";
import { fineDarcy, flowOf } from "../../../src/pde/multiscale/mixed/flow.ts";
import { blockLabels, regionsOf } from "../../../src/pde/multiscale/mixed/regions.ts";
import { adaptiveTransport } from "../../../src/pde/multiscale/transport/adaptive.ts";
import {
  coarseTransport,
  fineTransport,
  flood,
  fluidsOf,
} from "../../../src/pde/multiscale/transport/flood.ts";
import { flowGrid } from "../../../src/pde/multiscale/transport/flow-grid.ts";
import { macrodispersion } from "../../../src/pde/multiscale/transport/macrodispersion.ts";
import { networkOf } from "../../../src/pde/multiscale/transport/network.ts";
import { timeOfFlight, tracer } from "../../../src/pde/multiscale/transport/tracer.ts";
import { gap, rough } from "../../support/lab.js";

const fluids = fluidsOf(5);
const grid = gridOf(32, 4);
const flow = flowOf(grid, rough(32), "line");
const run = (transport, volumes, own = flow) => [
  ...flood(own, fineDarcy(own), transport, fluids, volumes, 5),
];

const CONSERVING = {
  fine: () => fineTransport(fluids),
  "on blocks": () => coarseTransport(fluids, blockLabels(grid), true),
  "on a flow grid": () => coarseTransport(fluids, flowGrid(32, fineDarcy(flow)().flux), false),
  "with macrodispersion": () => macrodispersion(grid, fluids),
};

describe("floods", () => {
  test.each(Object.keys(CONSERVING))(
    "transport %s stays in bounds, and holds all the water until it breaks through",
    (name) => {
      expect(mean(run(CONSERVING[name](), 0.02).at(-1).saturation)).toBeCloseTo(0.02, 8);
      const { saturation, oilCut } = run(CONSERVING[name](), 1).at(-1);
      expect(saturation.every((S) => S >= 0 && S <= 1)).toBe(true);
      expect(oilCut).toBeGreaterThan(0);
      expect(oilCut).toBeLessThan(0.4);
    },
  );

  test("a uniform flood follows Buckley and Leverett", () => {
    const uniform = flowOf(gridOf(64, 4), filled(4096, 1), "line");
    const row = run(fineTransport(fluids), 0.4, uniform).at(-1).saturation.slice(0, 64);
    const shock = 6 ** -0.5;
    expect(
      Math.abs(row.findIndex((S) => S < shock / 2) - (64 * 0.4 * fluids.fraction(shock)) / shock),
    ).toBeLessThan(3);
    // Behind the shock, each saturation has travelled at f′(S).
    for (const cell of [8, 16, 32])
      expect(Math.abs(0.4 * fluids.slope(row[cell]) - (cell + 0.5) / 64)).toBeLessThan(0.04);
  });

  test("adaptive transport trades fine steps for error, and beats the blocks alone", () => {
    const fine = run(fineTransport(fluids), 0.4).at(-1).saturation;
    const errorOf = (transport) => norm(minus(run(transport, 0.4).at(-1).saturation, fine)) / norm(fine);
    const [everywhere, atFront, nowhere] = [0, 0.1, 1].map((threshold) =>
      errorOf(adaptiveTransport(grid, fluids, threshold)),
    );
    expect(everywhere).toBeLessThan(atFront);
    expect(atFront).toBeLessThan(nowhere);
    expect(atFront).toBeLessThan(errorOf(CONSERVING["on blocks"]()) / 2);
  });

  test("macrodispersion vanishes in a uniform flow, and mends the oil cut in layers", () => {
    const cuts = (transport, own) => Float64Array.from(run(transport, 0.6, own), ({ oilCut }) => oilCut);
    const [uniform, layers] = [() => 1, (_, y) => (Math.floor(16 * y) % 2 ? 10 : 1)].map((kappa) =>
      flowOf(grid, atCells(32, kappa), "line"),
    );
    const blocks = CONSERVING["on blocks"];
    const dispersed = CONSERVING["with macrodispersion"];
    expect(gap(cuts(dispersed(), uniform), cuts(blocks(), uniform))).toBeLessThan(1e-8);
    const fine = cuts(fineTransport(fluids), layers);
    expect(gap(cuts(dispersed(), layers), fine)).toBeLessThan(gap(cuts(blocks(), layers), fine));
  });
});

test("the time of flight is the distance in a uniform flow, and averages one pore volume at any outlet", () => {
  const networkFor = (own) => networkOf(own, fineDarcy(own)().flux);
  const plain = timeOfFlight(networkFor(flowOf(grid, filled(1024, 1), "line")));
  expect(
    gap(
      plain,
      atCells(32, (x) => x + 1 / 64),
    ),
  ).toBeLessThan(1e-10);
  const network = networkFor(flow);
  const share = (values) => dot(network.production, values) / dot(network.production, filled(1024, 1));
  const lower = atCells(32, (_, y) => Number(y < 0.5));
  expect(share(timeOfFlight(network))).toBeCloseTo(1, 9);
  expect(share(tracer(network, lower))).toBeCloseTo(
    dot(network.injection, lower) / dot(network.injection, filled(1024, 1)),
    9,
  );
});

test("a flow grid has no small regions, and is finer where the flow is fast", () => {
  const own = flowOf(gridOf(64, 8), meanders(64, 1e4), "line");
  const { flux } = fineDarcy(own)();
  const { cells } = regionsOf(own.grid, true, flowGrid(64, flux));
  expect(Math.min(...cells.map(({ length }) => length))).toBeGreaterThanOrEqual(15);
  const speed = speeds(64, flux);
  const sizes = cells
    .toSorted((a, b) => mean(gather(speed, a)) - mean(gather(speed, b)))
    .map(({ length }) => length);
  expect(mean(sizes.slice(-20))).toBeLessThan(mean(sizes.slice(0, 20)));
});
