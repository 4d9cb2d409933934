/** This module implements a short conformance suite and the benchmark, on whatever adapter there is, or else on the CPU. */
import type { EngineId } from "../../engines/engine.ts";
import { openEngine } from "../../engines/open.ts";
import { messageOf } from "../../entries/input-error.ts";
import { mean, tabulate, variance } from "../../numerics/arrays.ts";
import { presetOf } from "../../config/all-entries.ts";
import { Run } from "../../runtime/run.ts";
import { compact, percent } from "../../numerics/format.ts";
import type { Verdict } from "./report.ts";
import { onStandardNormal, SIZES, updateRate } from "../../runtime/speed.ts";

type Finding = Pick<Verdict, "result" | "passed">;
type Check = [name: string, perform: () => Promise<Finding>];

const SECONDS = 0.3;
/** A sound device passes this once in about 100,000 moments. */
const WORST_Z = 4.5;
/** Round-off can tip a rare decision, which sends that one walker elsewhere. */
const MIN_AGREEMENT = 0.95;

const MOVES = ["stretch", "hamiltonian-walk", "aldi"];
const AGREEING = {
  "a thread for each walker": "target=funnel&target.dim=3&sampler=side&init=exact&steps=3",
  "a workgroup for each walker": "target=gaussian&target.dim=300&sampler=mala&init=exact&steps=2",
  "a PDE solve and its adjoint": "target=groundwater&sampler=mala&sampler.step=0.0005&steps=1",
};

/** Hands over the run's last positions, after it has advanced in batches of this size. */
async function lastStep(link: string, engine: EngineId, batch = Infinity) {
  const run = await Run.start(presetOf(`${link}&warmup=0&engine=${engine}`));
  try {
    while (run.remaining > 0) await run.advance(batch);
    if (run.engine.id !== engine) throw new Error(`It could not run, because ${run.executor.fallback}.`);
    return { positions: Array.from(run.draws().values.at(-1)!), run };
  } finally {
    run.dispose();
  }
}

/** From exact draws, each ensemble's moments are an independent estimate of the closed form's. */
async function keepsMoments(sampler: string, engine: EngineId): Promise<Finding> {
  const ensembles = 512;
  const walkers = 8;
  const link = `target=rosenbrock&target.b=1&sampler=${sampler}&init=exact&ensembles=${ensembles}&walkers=${walkers}&steps=40`;
  const { positions, run } = await lastStep(link, engine);
  const exact = run.target.exact!;
  const distances = [0, 1].flatMap((j) =>
    [(z: number) => z, (z: number) => z * z - 1].map((residual) => {
      const of = (row: number) => residual((positions[2 * row + j] - exact.mean(j)) / exact.sd(j));
      const each = tabulate(ensembles, (e) => mean(tabulate(walkers, (w) => of(e * walkers + w))));
      return Math.abs(mean(each)) / Math.sqrt(variance(each) / ensembles);
    }),
  );
  const worst = Math.max(...distances);
  const { accepted, proposals } = run.record.sampling.counters;
  return {
    passed: worst < WORST_Z && accepted > 0.02 * proposals,
    result: `off by ${worst.toFixed(1)} standard errors at most, with ${percent(accepted / proposals)} accepted`,
  };
}

async function agrees(settings: string): Promise<Finding> {
  const link = `${settings}&walkers=32&ensembles=1`;
  const { positions: known } = await lastStep(link, "cpu");
  const { positions: found } = await lastStep(link, "webgpu");
  const share = mean(known.map((x, k) => Number(Math.abs(x - found[k]) < 1e-3 * (1 + Math.abs(x)))));
  return { passed: share > MIN_AGREEMENT, result: `${percent(share)} of coordinates` };
}

async function repeats(engine: EngineId): Promise<Finding> {
  const link = "target=gaussian&target.dim=40&sampler=hamiltonian-side&walkers=96&steps=12";
  const whole = await lastStep(link, engine);
  const parts = await lastStep(link, engine, 5);
  const passed = whole.positions.every((x, k) => x === parts.positions[k]);
  return { passed, result: passed ? "the same draws, bit for bit" : "other draws" };
}

async function speed(link: string, engines: EngineId[]): Promise<Finding> {
  const rates = [];
  for (const engine of engines) {
    const rate = await updateRate(presetOf(`${link}&engine=${engine}`), SECONDS);
    rates.push(`${compact(Number(rate.toPrecision(2)))} on ${engine === "cpu" ? "one core" : "WebGPU"}`);
  }
  return { result: `updates a second: ${rates.join(", ")}` };
}

export async function* checkDevice(): AsyncGenerator<Verdict> {
  const { engine, fallback, faulty } = await openEngine("webgpu");
  engine.dispose();
  const { id, description } = engine;
  const onGpu = (...checks: Check[]) => (id === "webgpu" ? checks : []);
  const engines = [...new Set([id, "cpu" as const])];
  const { userAgent, hardwareConcurrency } = navigator;
  const checks: Check[] = [
    ["Browser", async () => ({ result: `${userAgent}, ${hardwareConcurrency} cores` })],
    [
      "Engine",
      async () => ({
        result: fallback ? `${description}, because ${fallback}` : description,
        passed: faulty ? false : fallback ? undefined : true,
      }),
    ],
    ...MOVES.map((move): Check => [`${move} keeps the exact moments`, () => keepsMoments(move, id)]),
    ["A run repeats in other batches", () => repeats(id)],
    ...onGpu(
      ...Object.entries(AGREEING).map(([name, link]): Check => [
        `Agrees with float64: ${name}`,
        () => agrees(link),
      ]),
    ),
    ...SIZES.map(([walkers, dim]): Check => [
      `stretch, ${walkers} walkers × ${dim}`,
      () => speed(`${onStandardNormal(walkers, dim)}&sampler=stretch&sampler.a=2`, engines),
    ]),
    [
      "pcn on groundwater, 64 walkers",
      () => speed("target=groundwater&sampler=pcn&walkers=64&ensembles=1&warmup=0", engines),
    ],
  ];
  for (const [k, [name, perform]] of checks.entries()) {
    const finding = await perform().catch((error) => ({ passed: false, result: messageOf(error) }));
    yield { name, ...finding, share: (k + 1) / checks.length };
  }
}
