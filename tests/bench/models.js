/** This measures from the text of a model to its draws, on the CPU engine. Times are the process's own, in milliseconds. */
import { hostRandom } from "../../src/kernel/index.ts";
import { EXAMPLES } from "../../src/models/examples.ts";
import { compileStan } from "../../src/models/index.ts";
import { withModel } from "../../src/config/model.ts";
import { presetOf } from "../../src/config/all-entries.ts";
import { Run } from "../../src/runtime/run.ts";

const DATA = "data { int N; vector[N] x; vector[N] y; } parameters { real a; real b; real<lower=0> s; }";
const PROGRAMS = {
  Regression: `${DATA} model { y ~ normal(a + b * x, s); }`,
  "Moving average": `${DATA} model { real e = 0; for (n in 1:N) { e = y[n] - a * x[n] - tanh(b) * e; e ~ normal(0, s); } }`,
};
/** Its iterations each take one gradient for each walker. */
const STEADY = { sampler: "mala", walkers: "8", warmup: "0" };
const ITERATIONS = 10;

function stopwatch() {
  const began = process.cpuUsage();
  return () => Object.values(process.cpuUsage(began)).reduce((user, system) => user + system) / 1000;
}

async function measure(model, data, settings) {
  const sinceEdit = stopwatch();
  const run = await Run.start(presetOf(withModel({ ...settings, engine: "cpu" }, { model, data })), {});
  await run.advance(1);
  const first = sinceEdit();
  const sinceFirst = stopwatch();
  await run.advance(ITERATIONS);
  const iteration = sinceFirst() / ITERATIONS;
  run.dispose();
  const { inputs, cost } = compileStan(model, data);
  return [
    first,
    iteration,
    (8 * inputs.reduce((values, each) => values + each.values.length, cost.memory)) / 1024,
  ];
}

function tableOf(count) {
  const random = hostRandom(1);
  const row = (x = random.normal()) => `${x.toFixed(4)},${(2 * x + random.normal()).toFixed(4)}`;
  return `x,y\n${Array.from({ length: count }, () => row()).join("\n")}`;
}

const rounded = (figures) => figures.map((figure) => Number(figure.toPrecision(2)));

export const columns = [
  "Edit to first draws, ms",
  "An iteration, ms",
  "Data and one walker's memory, KiB",
  "Goal",
];

export async function* rows() {
  const { title, code, data } = EXAMPLES[1];
  yield [title, ...rounded(await measure(code, data(), {})), "under 1,000 ms"];
  for (const [name, program] of Object.entries(PROGRAMS)) {
    const few = await measure(program, tableOf(10_000), STEADY);
    const many = await measure(program, tableOf(100_000), STEADY);
    yield [`${name}, 10,000 rows`, ...rounded(few), ""];
    yield [`${name}, 100,000 rows`, ...rounded(many), ""];
    yield [`${name}, ratio`, ...rounded(many.map((figure, k) => figure / few[k])), "10 or less"];
  }
}
