import { param } from "../../entries/params.ts";
import { REFERENCES } from "../../entries/references.ts";
import { differentiate, sum, type HostRandom } from "../../kernel/index.ts";
import { interpolate, linspace, mean, total } from "../../numerics/arrays.ts";
import { CLOSED_FORM, MAX_DIM, defineTarget, indexedNames, type Draw } from "../target.ts";

const REACH = 5;
const well = (u: number) => (1 - u * u) ** 2;

/** Brownian motion on `dim` nodes, shifted so that its midpoint values average to zero. */
function centredPath(dim: number, random: HostRandom): Float64Array {
  const u = new Float64Array(dim);
  for (let i = 1; i < dim; i++) u[i] = u[i - 1] + random.normal() / Math.sqrt(dim - 1);
  const level = (mean(u) * dim - (u[0] + u[dim - 1]) / 2) / (dim - 1);
  return u.map((value) => value - level);
}

/**
 * Paths are drawn by rejection from Brownian motion about a normal level m. By Jensen's inequality the wells cost at
 * least c (m² − 1)₊², and m²/2 exceeds that by at most 1/2 + 1/(16c).
 */
const drawPath =
  (dim: number, c: number): Draw =>
  (random) => {
    for (;;) {
      const level = random.normal();
      const u = centredPath(dim, random).map((value) => value + level);
      const wells = (c * total(dim - 1, (i) => well((u[i] + u[i + 1]) / 2))) / (dim - 1);
      if (Math.log(random.uniform()) < level ** 2 / 2 - wells - 0.5 - 1 / (16 * c)) return u;
    }
  };

/** Gives each node's marginal density on a grid, by the transfer matrix. The grid resolves one step of the path. */
function nodeDensities(dim: number, c: number) {
  const delta = 1 / (dim - 1);
  const grid = linspace(-REACH, REACH, Math.ceil((2 * REACH) / Math.min(0.04, Math.sqrt(delta) / 1.5)) + 1);
  const spacing = grid[1] - grid[0];
  const band = Math.ceil((8 * Math.sqrt(delta)) / spacing);
  const rows = Array.from(grid, (u, k) => {
    const from = Math.max(0, k - band);
    const transfer = (w: number) => Math.exp(-((u - w) ** 2) / (2 * delta) - c * delta * well((u + w) / 2));
    return { from, weights: grid.slice(from, k + band + 1).map(transfer) };
  });
  const normalised = (values: Float64Array) => {
    const area = mean(values) * values.length * spacing;
    return values.map((value) => value / area);
  };
  const messages: Float64Array[] = [grid.map(() => 1)];
  for (let i = 1; i < dim; i++) {
    const previous = messages[i - 1];
    messages.push(
      normalised(
        Float64Array.from(rows, ({ from, weights }) =>
          total(weights.length, (k) => weights[k] * previous[from + k]),
        ),
      ),
    );
  }
  return {
    grid,
    spacing,
    at: (i: number) => normalised(messages[i].map((left, k) => left * messages[dim - 1 - i][k])),
  };
}

export const allenCahn = defineTarget({
  id: "allen-cahn",
  name: "Allen–Cahn",
  formula: String.raw`\textstyle\log\pi = -\int_0^1 \tfrac12 u'^2 + c\,(1 - u^2)^2 \, ds`,
  about:
    "A random path, held together by tension and drawn to wells at ±1. Neighbouring nodes are almost equal, so a " +
    "finer grid means a worse condition number: plain HMC stalls, and the Hamiltonian walk does not.",
  references: [REFERENCES.chen2025],
  params: {
    dim: param.integer("Nodes", { min: 2, max: MAX_DIM, default: 16, log: true }),
    c: param.real("Well depth c", { min: 0.25, max: 8, default: 1 }),
  },
  offers: CLOSED_FORM,
  suggested: { walkers: 256, warmup: 200, steps: 500, params: { "hamiltonian-walk": { leapfrog: 6 } } },
  paths: true,
  names: ({ dim }) => indexedNames("u", dim),

  build({ dim, c }) {
    const delta = 1 / (dim - 1);
    let densities: ReturnType<typeof nodeDensities> | undefined;
    const nodes = () => (densities ??= nodeDensities(dim, c));
    return {
      logDensity: differentiate((u) =>
        sum(dim - 1, (i) => {
          const left = u.at(i);
          const right = u.at(i.add(1));
          const wells = left.add(right).mul(0.5).square().sub(1).square();
          return right
            .sub(left)
            .square()
            .div(2 * delta)
            .add(wells.mul(c * delta));
        }).neg(),
      ),
      start: {
        centre: () => 0,
        offset(random) {
          const level = 0.3 * random.normal();
          return centredPath(dim, random).map((value) => value + level);
        },
      },
      exact: {
        draw: drawPath(dim, c),
        mean: () => 0,
        sd(i) {
          const { grid, spacing, at } = nodes();
          const density = at(i);
          return Math.sqrt(total(grid.length, (k) => density[k] * grid[k] ** 2) * spacing);
        },
        marginal(i) {
          const density = nodes().at(i);
          return (u) => interpolate(density, (u + REACH) / nodes().spacing);
        },
      },
    };
  },
});
