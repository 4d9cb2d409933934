/** This is one measurement for solver-lab.js, printed as JSON. */
import { median } from "d3-array";
import { filled, largest, range } from "../../src/numerics/algebra/vectors.ts";
import { gridOf } from "../../src/pde/multiscale/core/grid.ts";
import { loadOf } from "../../src/pde/multiscale/core/q1.ts";
import { fineSubspace, solveIn } from "../../src/pde/multiscale/core/subspace.ts";
import { cgSystem, unknownsOn } from "../../src/pde/multiscale/core/system.ts";
import { channels, periodic } from "../../src/pde/multiscale/media.ts";
import { msfemShapes } from "../../src/pde/multiscale/nodal/msfem.ts";
import { cemSpace } from "../../src/pde/multiscale/spectral/cem.ts";
import { gmsfemSpace } from "../../src/pde/multiscale/spectral/gmsfem.ts";
import { caseOf } from "../../src/lab/cases/case.ts";
import { solveCase } from "../../src/lab/solve.ts";

const REPEATS = 101;

function secondsOf(work) {
  const start = process.cpuUsage();
  work();
  const { user, system } = process.cpuUsage(start);
  return (user + system) / 1e6;
}

const BASES = {
  MsFEM: ({ mesh, kappa }) => msfemShapes(mesh.grid, kappa),
  GMsFEM: (system) => gmsfemSpace(system, { modes: 4 }),
  CEM: (system) => cemSpace(system, { modes: 3, layers: 2, constraints: "relaxed" }),
};

const PROBES = {
  /** Ordering, factoring and solving, as SciPy's time has them. */
  fine() {
    const system = cgSystem(gridOf(64, 8), channels(64, 1e4));
    const load = loadOf(system.mesh, filled(64 * 64, 1));
    const solve = () => solveIn(fineSubspace(system), system.stiffness, load);
    const arrays = Object.entries({ ...system.stiffness, load, nodes: unknownsOn(system) }).filter(
      ([, value]) => value.length,
    );
    return {
      seconds: median(range(REPEATS), () => secondsOf(solve)),
      peak: largest(solve()),
      repeats: REPEATS,
      ...Object.fromEntries(arrays.map(([name, values]) => [name, [...values]])),
    };
  },
  /** The blocks are of one size, each with the same share of the medium's period. */
  basis(method, ...blocks) {
    const systems = blocks.map(Number).map((N) => cgSystem(gridOf(8 * N, N), periodic(8 * N, 0.64 / N)));
    BASES[method](systems[1]);
    return systems.map((system) => secondsOf(() => BASES[method](system)));
  },
  case(solver, cells) {
    const own = caseOf({ solver });
    // The bars repeat every ten cells, so their blocks must keep their size.
    const blocks = own.coefficient.entry.id === "bars" ? "32" : own.grid.N === 16 ? "16" : "8";
    const chosen = cells ? caseOf({ solver, cells, blocks }) : own;
    return { seconds: secondsOf(() => solveCase(chosen)), megabytes: process.resourceUsage().maxRSS / 1024 };
  },
};

const [name, ...args] = process.argv.slice(2);
console.log(JSON.stringify(PROBES[name](...args)));
