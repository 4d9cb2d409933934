/** Made-up chains with known faults, for the checks that need no sampler. */
import { diagnose } from "../../src/diagnostics/diagnose.ts";
import { diagnoseFiles } from "../../src/io/chains.ts";
import { range } from "./statistics.js";

/** `chains[c][step]` is a number, or a row of them. */
export function drawsOf(chains, { Values = Float64Array, ...rest } = {}) {
  return {
    names: [chains[0][0]].flat().map((_, j) => `x${j + 1}`),
    ensembles: chains.length,
    walkers: 1,
    interacting: false,
    thin: 1,
    values: chains[0].map((_, step) => Values.from(chains.flatMap((chain) => chain[step]))),
    ...rest,
  };
}

export const judgeChains = (chains, options) => diagnose(drawsOf(chains, options));

/** Makes four chains from `draw(chain, step)`. */
export const fourChains = (steps, draw) => range(4, (c) => range(steps, (t) => draw(c, t)));

/** Gives each chain a file, under the same lines of comments and header. */
export const judgeFiles = (top, chains) =>
  diagnoseFiles(
    chains.map((rows, c) => ({ name: `${c + 1}.csv`, bytes: Buffer.from([top, ...rows].join("\n")) })),
  );

export const codesOf = ({ warnings }) => warnings.map(({ code }) => code);
