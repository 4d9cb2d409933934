/**
 * Says which of a folder's Stan programs compile, and compares each with CmdStan's `log_prob` where CMDSTAN names an
 * installation. Usage: npm run compare:stan -- FOLDER [NAME...]
 */
import { readFileSync } from "node:fs";
import { cumsum } from "d3-array";
import { InputError, evaluate } from "../../dist/lib/node.js";
import { CMDSTAN, executableOf, execute, programsNamed, rowsOf } from "./cmdstan.js";

const TOLERANCE = { plain: 1e-8, solver: 1e-3 };
/** A solver's absolute tolerance means little where the state is near zero, so its program's points come from a warm-up. */
const SOLVER = /\b(ode_|integrate_|dae|solve_|algebra_solver)\w*\s*\(/;
const WARMUP = 100;
const POINTS = 4;
/** CmdStan draws each unconstrained coordinate from within this of zero. */
const RADIUS = 1;

/** Gives the first row of a CmdStan file, as `{ stem, index, value }` for each column. */
function rowOf(file) {
  const [header, row] = rowsOf(file);
  return header.map((name, j) => {
    const [stem, ...index] = name.split(".");
    return { stem, index, value: Number(row[j]) };
  });
}

/** Has CmdStan pick a point inside the support, and evaluate it. */
function cmdStanAt(executable, dataFile, seed, warmup) {
  const run = (output, ...args) => {
    const data = dataFile ? ["data", `file=${dataFile}`] : [];
    execute(executable, [
      ...args,
      ...data,
      "random",
      `seed=${seed}`,
      "output",
      `file=${output}`,
      "sig_figs=18",
    ]);
    return rowOf(output);
  };
  const draw = `${executable}-draw.csv`;
  const point = run(
    draw,
    "sample",
    `num_warmup=${warmup}`,
    "num_samples=1",
    ...(warmup > 0
      ? ["algorithm=hmc", "engine=nuts", "max_depth=5"]
      : ["algorithm=fixed_param", `init=${RADIUS}`]),
  );
  const [density, ...gradient] = run(
    `${executable}-density.csv`,
    "log_prob",
    `constrained_params=${draw}`,
    "jacobian=1",
  );
  return { point, logDensity: density.value, gradient };
}

const largest = (values) => values.reduce((a, b) => Math.max(a, Math.abs(b)), 0);

/** We break a stick, and Stan from 2.37 takes isometric log ratios. Their Jacobians agree, so the chain rule is enough. */
function asLogRatios(slopes, simplex) {
  const rests = cumsum(simplex.toReversed()).reverse();
  const earlier = [0, ...cumsum(slopes, (slope, k) => slope / rests[k + 1])];
  const byLogs = simplex.map((x, j) => (slopes[j] ?? 0) - x * earlier[j]);
  const totals = cumsum(byLogs);
  return slopes.map((_, k) => (totals[k] - (k + 1) * byLogs[k + 1]) / Math.sqrt((k + 1) * (k + 2)));
}

function simplexSlopes(slopes, elements) {
  const inOrder = (a, b) => a.index.map((i, k) => i - b.index[k]).find((gap) => gap !== 0);
  const values = elements.toSorted(inOrder).map(({ value }) => value);
  const size = largest(elements.map(({ index }) => Number(index.at(-1))));
  return Array.from({ length: values.length / size }, (_, k) =>
    asLogRatios(slopes.slice(k * (size - 1), (k + 1) * (size - 1)), values.slice(k * size, (k + 1) * size)),
  ).flat();
}

/** The two lay out a matrix differently, so each variable's slopes are compared in order of size. */
function gradientError(ours, { point, gradient }, model) {
  if (ours?.length !== gradient.length) return Infinity;
  const stems = gradient.map(({ stem }) => stem.replace(/^g_/, ""));
  const ascending = (values) => values.toSorted((a, b) => a - b);
  const gaps = [...new Set(stems)].flatMap((stem) => {
    const own = (_, k) => stems[k] === stem;
    const isSimplex = new RegExp(String.raw`\bsimplex\s*\[[^;]*\b${stem}\s*[,;]`).test(model);
    const slopes = isSimplex
      ? simplexSlopes(
          ours.filter(own),
          point.filter((each) => each.stem === stem),
        )
      : ours.filter(own);
    const theirs = ascending(gradient.filter(own).map(({ value }) => value));
    return ascending(slopes).map((slope, k) => slope - theirs[k]);
  });
  return largest(gaps) / Math.max(1, largest(gradient.map(({ value }) => value)));
}

async function compared({ model, dataFile }, data) {
  const executable = executableOf(model);
  const solves = SOLVER.test(model);
  const theirs = Array.from({ length: POINTS }, (_, k) =>
    cmdStanAt(executable, dataFile, k + 1, solves ? WARMUP : 0),
  );
  const nameOf = ({ stem, index }) => (index.length > 0 ? `${stem}[${index.join(",")}]` : stem);
  const at = theirs.map(({ point }) => Object.fromEntries(point.map((each) => [nameOf(each), each.value])));
  const ours = await evaluate({ model, data, at });
  // The two may drop different constants.
  const [a, b] = [ours, theirs].map((all) => all.map(({ logDensity }) => logDensity - all[0].logDensity));
  const density = largest(a.map((difference, k) => difference - b[k])) / Math.max(1, largest(b));
  const gradient = largest(ours.map((each, k) => gradientError(each.gradient, theirs[k], model)));
  return {
    outcome: Math.max(density, gradient) <= TOLERANCE[solves ? "solver" : "plain"] ? "agrees" : "differs",
    detail: `log density ${density.toExponential(0)}, gradient ${gradient.toExponential(0)}`,
  };
}

async function judged(program) {
  const data = program.dataFile && readFileSync(program.dataFile);
  try {
    await evaluate({ model: program.model, data, at: [] });
  } catch (error) {
    return { outcome: error instanceof InputError ? "refused" : "crashed", detail: error.message };
  }
  if (!CMDSTAN) return { outcome: "compiles", detail: "" };
  return compared(program, data).catch((error) => ({ outcome: "not compared", detail: error.message }));
}

const programs = programsNamed("compare:stan", process.argv.slice(2));
if (!CMDSTAN) console.error("CMDSTAN is not set, so the programs are only compiled.");
const counts = new Map();
for (const program of programs) {
  const { outcome, detail } = await judged(program);
  counts.set(outcome, (counts.get(outcome) ?? 0) + 1);
  console.log(`${outcome.padEnd(12)} ${program.name}  ${detail}`.trimEnd());
}
console.log(
  Array.from(counts, ([outcome, count]) => `${outcome}: ${count}`).join(", ") || "No program was found.",
);
process.exitCode =
  counts.size > 0 && [...counts.keys()].every((outcome) => ["agrees", "compiles"].includes(outcome)) ? 0 : 1;
