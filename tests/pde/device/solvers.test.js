import { describe, expect, test } from "vitest";
import { hostFunction, hostRandom } from "../../../src/kernel/index.ts";
import { linspace, total } from "../../../src/numerics/arrays.ts";
import { ChannelBasis } from "../../../src/pde/device/channel-basis.ts";
import { FinMesh } from "../../../src/pde/device/fin-mesh.ts";
import { BIOT } from "../../../src/pde/device/fin.ts";
import { forwardMap, onHost } from "../../../src/pde/device/forward-model.ts";
import { MaternProcess } from "../../../src/pde/device/matern.ts";
import { TorusFlow } from "../../../src/pde/device/torus-flow.ts";
import { modesHolding } from "../../../src/samplers/function-space/apcn.ts";
import { Signal } from "../../../src/samplers/sequential/signal.ts";
import { processes } from "../../../src/targets/pde/coefficient-in-time.ts";
import { jetModels } from "../../../src/targets/pde/laminar-jet.ts";
import { decayModel } from "../../../src/targets/pde/ode-coefficient.ts";
import { temperatures } from "../../../src/targets/pde/robin-coefficient.ts";
import { finModel } from "../../../src/targets/pde/thermal-fin.ts";
import { targetOf } from "../../support/cases.js";
import { largestGap, range } from "../../support/statistics.js";
import { createContext } from "../../../src/samplers/core/context.ts";

const random = hostRandom(4);

describe("the fin", () => {
  const solved = (mesh, z) =>
    onHost(finModel(3, mesh, [[0, 0]]), mesh.nodes.length, ({ temperature }) => temperature)(z);
  const integral = (weights, p) => 2 * total(p.length, (k) => weights[k] * p[k]);

  test.each([
    [8, 1.5858],
    [16, 1.5944],
    [32, 1.5979],
  ])("with %i cells to a unit has a root at %f", (density, expected) => {
    const mesh = new FinMesh(density);
    expect(integral(mesh.root, solved(mesh, new Float64Array(9)))).toBeCloseTo(expected, 4);
  });

  test("loses the heat that it takes in, whatever its conductivity", () => {
    const mesh = new FinMesh(8);
    expect(
      BIOT *
        integral(
          mesh.cooled,
          solved(
            mesh,
            range(9, () => 5 * random.normal()),
          ),
        ),
    ).toBeCloseTo(1, 10);
  });
});

describe("the jet", () => {
  const sites = [
    [1, 0],
    [1, 0.3],
    [0.4, 0.1],
  ];
  const speeds = (waves, degree) => forwardMap(jetModels(new ChannelBasis(waves, degree), sites)(20));

  test("carries an even inflow through unchanged", () => {
    expect(largestGap(speeds(3, 12)(range(20, (i) => (i === 0 ? 1.4 : 0))), [0.7, 0.7, 0.7])).toBeLessThan(
      1e-10,
    );
  });

  test("is resolved at the outlet to well within the noise", () => {
    const usual = speeds(3, 12);
    const fine = speeds(5, 18);
    for (const z of range(5, () => range(20, random.normal)))
      expect(largestGap(usual(z).slice(0, 2), fine(z))).toBeLessThan(1e-3);
  });
});

test.each([
  ["stated", [0.91163, 0.083508, 0.0046003], 2],
  ["j14", [0.22791, 0.19953, 0.16165], 14],
])("the %s prior has its known eigenvalues", (prior, leading, adapted) => {
  const [{ variances }] = processes(prior, 200, 200);
  leading.forEach((value, j) => expect(variances[j] / value).toBeCloseTo(1, 3));
  expect(total(200, (j) => variances[j])).toBeCloseTo(1, 6);
  expect(modesHolding({ variances, order: range(200) }, 0.99)).toBe(adapted);
});

test("a constant rate gives exponential decay", () => {
  const constant = new MaternProcess(linspace(0, 1, 201), Float64Array.of(1), new Float64Array(201).fill(1));
  expect(
    largestGap(forwardMap(decayModel(constant, [[0.123], [1]]))([1.5]), [Math.exp(-0.1845), Math.exp(-1.5)]),
  ).toBeLessThan(1e-12);
});

test("the rod with ρ = t has the temperature x² + 1 + 2t", () => {
  const exact = range(17 * 201, (k) => (Math.floor(k / 201) / 16) ** 2 + 1 + (k % 201) / 100);
  expect(largestGap(temperatures(16)(linspace(0, 1, 201)), exact)).toBeLessThan(1e-12);
});

describe("the stirred fluid", () => {
  const flow = new TorusFlow(3);
  const advection = hostFunction(flow.dim, flow.dim, (x, out) => flow.advection(x, out));
  const stateOf = (parts) =>
    range(flow.dim, (i) => parts[`${flow.modes[i >> 1]} ${i % 2 ? "im" : "re"}`] ?? 0);

  test("V = (−2 sin 2y, sin x) adds 6 sin x sin 2y to the vorticity", () => {
    const x = stateOf({ "1,0 im": -Math.PI, "0,2 im": -2 * Math.PI });
    const readers = flow.readers([[0.3, 1.1]], 0);
    const velocity = [0, 1].map((row) => total(flow.dim, (i) => readers[row * flow.dim + i] * x[i]));
    expect(largestGap(velocity, [-2 * Math.sin(2.2), Math.sin(0.3)])).toBeLessThan(1e-12);
    const at = (n) => (Math.PI * (n + 0.5)) / 4;
    const exact = range(64, (k) => 6 * Math.sin(at(k % 8)) * Math.sin(2 * at(k >> 3)));
    expect(largestGap(flow.vorticity(8)(advection(x)), exact)).toBeLessThan(1e-12);
  });

  test("advection keeps energy and enstrophy", () => {
    const x = range(flow.dim, random.normal);
    const term = advection(x);
    for (const power of [0, 2])
      expect(total(flow.dim, (i) => flow.wavenumbers[i] ** power * x[i] * term[i])).toBeCloseTo(0, 11);
  });

  test("unstirred, a single wavelength decays; and stirring alone holds each variance at |k|⁻⁸", () => {
    const step = (link) => {
      const signal = new Signal(
        createContext(targetOf(`target=stochastic-ns&target.modes=3&${link}`), {
          ensembles: 1,
          walkers: 1,
          ladder: [1],
        }),
      );
      return hostFunction(flow.dim + signal.noiseLength, flow.dim, (input, out) => {
        out.assign(input.slice(0, flow.dim));
        signal.advance(out, input.slice(flow.dim, signal.noiseLength));
      });
    };
    const x = stateOf({ "1,2 re": 1, "2,1 im": 2, "2,-1 re": -1 });
    expect(
      largestGap(
        step("")(x),
        x.map((value) => value * Math.exp(-0.2)),
      ),
    ).toBeLessThan(1e-12);
    const kicked = step("target.advection=off&target.substeps=1")(
      range(2 * flow.dim, (i) => Number(i >= flow.dim)),
    );
    flow.wavenumbers.forEach((k, i) =>
      expect((kicked[i] ** 2 / -Math.expm1(-0.08 * k * k)) * k ** 8).toBeCloseTo(1, 10),
    );
  });
});
