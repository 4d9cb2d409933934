/** This is the engine under test: WebGPU in the browser, and the CPU in Node. */
import { WORKGROUPS, openEngine } from "../../src/engines/open.ts";
import { presetOf } from "../../src/config/all-entries.ts";
import { Run } from "../../src/runtime/run.ts";

export const ENGINE = typeof window === "undefined" ? "cpu" : "webgpu";
export const EPSILON = ENGINE === "cpu" ? 2 ** -52 : 2 ** -23;

/** Never falls back: a missing adapter must fail the test. */
export async function openStrictly(choice = ENGINE) {
  const opened = await openEngine(choice);
  if (opened.engine.id !== choice) throw new Error(`These tests need ${choice}, but ${opened.fallback}.`);
  return opened;
}

async function openAsOnHardware() {
  const { WebGpuEngine } = await import("../../src/engines/webgpu/engine.ts");
  return {
    engine: await WebGpuEngine.open(
      await navigator.gpu.requestAdapter(),
      "wide workgroups",
      WORKGROUPS.hardware,
    ),
  };
}

/** With these options a run's workgroups are those of a real GPU, in which a missing barrier shows. */
export const AS_ON_HARDWARE = ENGINE === "webgpu" ? { openEngine: openAsOnHardware } : {};

export async function withEngine(work) {
  const { engine } = await openStrictly();
  try {
    return await work(engine);
  } finally {
    engine.dispose();
  }
}

export async function withRun(link, work, { engine = ENGINE, registry, ...options } = {}) {
  const run = await Run.start(presetOf(`${link}&engine=${engine}`, registry), {
    openEngine: openStrictly,
    ...options,
  });
  try {
    return await work(run);
  } finally {
    run.dispose();
  }
}

/** Runs a link to its end, and gives what `read` makes of it. */
export const finished = (link, read, options) =>
  withRun(
    link,
    async (run) => {
      await run.advance(run.remaining);
      return read(run);
    },
    options,
  );

export const acceptanceOf = ({ record: { sampling } }) =>
  sampling.counters.accepted / sampling.counters.proposals;
export const lastStep = (run) => Array.from(run.draws().values.at(-1));

/** Gives the moments of one coordinate, over all walkers and steps after warm-up. */
export const momentsOf = (run, j = 0) => run.record.sampling.moments.column(j);

/** Gives the largest distance of a mean or a standard deviation from the exact one, in standard errors. */
export const worstError = ({ parameters }, kurtosis = {}) =>
  Math.max(
    ...parameters.flatMap(({ name, mean, sd, mcse, ess, essTail, exactMean, exactSd }) => [
      Math.abs(mean - exactMean) / mcse,
      // The error of a standard deviation is √((κ − 1)/4n), and the kurtosis κ is taken to be 5 unless it is given.
      Math.abs(sd / exactSd - 1) * Math.sqrt((4 * Math.min(ess, essTail)) / ((kurtosis[name] ?? 5) - 1)),
    ]),
  );
