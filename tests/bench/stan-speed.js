/**
 * Times Walkerlab beside CmdStan, on one core and in processor seconds, with CmdStan's compilation left out.
 * Usage: npm run bench:stan -- [--gradients] FOLDER [NAME...]
 */
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { max, min, quantile, range, sum } from "d3-array";
import { sample } from "../../dist/lib/node.js";
import { CMDSTAN, executableOf, programsNamed, rowsOf } from "./cmdstan.js";
import { ratioOf, rounded } from "./ratio.js";

const COMMAND = new URL("../../dist/lib/cli.js", import.meta.url).pathname;
const CHAINS = 4;
/** A dense metric cannot be learnt in CmdStan's warm-up beyond this many parameters. */
const MAX_DENSE = 200;
/** So short a step goes nowhere, so every trajectory has its full length. */
const STEP = 1e-8;
const LEAPFROG = 200;
/** Each side's gradients are timed for about this long. */
const SECONDS = 0.4;

/** The shell's clock counts all of a command's threads, and is not slowed by other work on the machine. */
function timed(command, args) {
  const { status, stdout, stderr } = spawnSync(
    "bash",
    ["-c", 'TIMEFORMAT="%U %S"; time "$@"', "-", command, ...args],
    {
      encoding: "utf8",
      maxBuffer: 2 ** 29,
    },
  );
  const lines = stderr.trim().split("\n");
  if (status !== 0) throw new Error(lines.slice(-4, -1).join(" "));
  return { stdout, seconds: sum(lines.at(-1).split(" "), Number) };
}

function cmdStan({ model, dataFile }, ...args) {
  const executable = executableOf(model);
  const data = dataFile ? ["data", `file=${dataFile}`] : [];
  const rest = [...data, "random", "seed=1", "output", `file=${executable}-run.csv`];
  return { ...timed(executable, ["sample", ...args, ...rest]), stem: `${executable}-run` };
}

/** The difference between two lengths of run leaves out the time to start. */
function theirGradientRate(program) {
  const secondsFor = (steps) =>
    cmdStan(
      program,
      "num_warmup=0",
      "num_samples=1",
      "adapt",
      "engaged=0",
      "algorithm=hmc",
      "engine=static",
      `int_time=${(steps + 0.5) * STEP}`,
      `stepsize=${STEP}`,
      "init=0.5",
    ).seconds;
  const idle = secondsFor(1);
  for (let steps = LEAPFROG; ;) {
    const seconds = secondsFor(steps) - idle;
    if (seconds > SECONDS / 2) return steps / seconds;
    steps *= Math.ceil(SECONDS / Math.max(seconds, 0.01));
  }
}

const processorSeconds = () => sum(Object.values(process.cpuUsage())) / 1e6;

async function ourGradientRate({ model, dataFile }) {
  const began = processorSeconds();
  const stop = new AbortController();
  const marks = [];
  const optionsFor = (steps) => ({
    link: `sampler=hmc&sampler.step=${STEP}&sampler.leapfrog=${LEAPFROG}&walkers=${CHAINS}&ensembles=1&warmup=0&steps=${steps}&engine=cpu`,
    model,
    data: dataFile && readFileSync(dataFile),
    workers: 1,
  });
  await sample({
    ...optionsFor(1e6),
    signal: stop.signal,
    onProgress({ iteration }) {
      marks.push({ iteration, seconds: processorSeconds() });
      // The first iterations run before the optimising compiler has finished.
      if (marks.length > 2 && marks[1].iteration < 3) marks.splice(1, 1);
      if (marks.length > 2 && marks.at(-1).seconds > marks[1].seconds + SECONDS) stop.abort();
    },
  }).catch((error) => {
    if (!stop.signal.aborted) throw error;
  });
  const { summary } = await sample(optionsFor(1));
  if (summary.evaluations.gradient < CHAINS * LEAPFROG)
    throw new Error("Our trajectories ended early, so they cannot be timed.");
  const [first, from] = marks;
  const to = marks.at(-1);
  return {
    setUp: first.seconds - began,
    rate: (CHAINS * LEAPFROG * (to.iteration - from.iteration)) / (to.seconds - from.seconds),
  };
}

async function gradientRow(program) {
  const theirs = theirGradientRate(program);
  const { setUp, rate } = await ourGradientRate(program);
  return [1e6 / theirs, 1e6 / rate, setUp, rate / theirs];
}

const leastEss = ({ parameters }) => min(parameters, ({ ess }) => ess);

function theirRun(program, metric) {
  const { seconds, stdout, stem } = cmdStan(
    program,
    `num_chains=${CHAINS}`,
    "algorithm=hmc",
    `metric=${metric}`,
  );
  const files = range(CHAINS).map((k) => `${stem}_${k + 1}.csv`);
  const summary = JSON.parse(timed("node", [COMMAND, "diagnose", ...files, "--json"]).stdout);
  const gradients = sum(files.map(rowsOf), ([header, ...rows]) =>
    sum(rows, (row) => row[header.indexOf("n_leapfrog__")]),
  );
  const [sampling, total] = ["Sampling", "Total"].map((phase) =>
    sum(stdout.matchAll(new RegExp(String.raw`(\S+) seconds \(${phase}\)`, "g")), ([, each]) => each),
  );
  return {
    seconds,
    rate: gradients / ((seconds * sampling) / total),
    ok: summary.verdict === "ok",
    figure: leastEss(summary) / seconds,
    dim: summary.parameters.length,
  };
}

function ourRun({ file, dataFile }, link) {
  const data = dataFile ? ["--data", dataFile] : [];
  const { stdout, seconds } = timed("node", [
    COMMAND,
    "run",
    `engine=cpu&${link}`,
    "--model",
    file,
    ...data,
    "--workers",
    "1",
    "--json",
  ]);
  const summary = JSON.parse(stdout);
  return {
    seconds,
    rate: summary.evaluations.gradient / seconds,
    ok: summary.verdict === "ok",
    figure: leastEss(summary) / seconds,
  };
}

/** Our times are those of the whole command, from the program's text to the verdict. The ratios are of the default run. */
function runRow(program) {
  const diagonal = theirRun(program, "diag_e");
  const dense = diagonal.dim <= MAX_DENSE ? theirRun(program, "dense_e") : undefined;
  const [long, short] = ["seed=1", "ess=1000"].map((link) => ourRun(program, link));
  const marked = ({ seconds, ok }) => `${rounded(seconds)}${ok ? "" : " (not ok)"}`;
  return [
    marked(diagonal),
    dense && marked(dense),
    marked(short),
    long.rate / diagonal.rate,
    ratioOf([long], [diagonal]),
    ratioOf([long], [diagonal], dense ? [dense] : []),
  ];
}

const TABLES = {
  gradients: {
    columns: ["CmdStan, µs", "Ours, µs", "Our set-up, s", "Gradients a second, ratio"],
    rowOf: gradientRow,
  },
  runs: {
    columns: [
      "CmdStan, s",
      "With a dense metric, s",
      "Ours to ess=1000, s",
      "Gradients a second, with our start-up",
      "Least ESS a second, ratio",
      "Against the better metric",
    ],
    rowOf: runRow,
  },
};

const args = process.argv.slice(2);
const { columns, rowOf } = TABLES[args.includes("--gradients") ? "gradients" : "runs"];
const programs = programsNamed(
  "bench:stan",
  args.filter((arg) => arg !== "--gradients"),
);
if (!CMDSTAN) {
  console.error("Set CMDSTAN to the folder of a CmdStan installation.");
  process.exit(2);
}
const print = (cells) =>
  console.log(
    `| ${cells.map((cell) => (typeof cell === "number" ? rounded(cell) : (cell ?? "–"))).join(" | ")} |`,
  );
print(["Program", ...columns]);
print(["---", ...columns.map(() => "---")]);
const ratios = [];
for (const program of programs) {
  try {
    const cells = await rowOf(program);
    ratios.push(cells.at(-1));
    print([program.name, ...cells]);
  } catch (error) {
    print([program.name, `Failed: ${error.message}`]);
    process.exitCode = 1;
  }
}
const spread = [min(ratios), ...[0.1, 0.25, 0.5, 0.75, 0.9].map((p) => quantile(ratios, p)), max(ratios)];
console.log(
  `\nThe last column's least, 10%, 25%, median, 75%, 90% and greatest: ${spread.map((x) => rounded(x ?? NaN)).join(", ")}`,
);
