/** This module reads what CmdStan's files say beside their draws. */
import { max, min, sum } from "d3-array";
import { energyBfmi, type HamiltonianContext } from "../diagnostics/hamiltonian.ts";
import { finding, type Finding } from "../entries/findings.ts";
import type { Row, Table } from "../tables/table.ts";

const DEFAULT_MAX_DEPTH = 10;
/** Fewer energies than this give too noisy an E-BFMI. */
const MIN_ENERGIES = 50;

/** These methods make no Markov chain. Where the comments have been stripped, a column gives most of them away. */
const APPROXIMATIONS: Record<string, { column?: string; gives: string }> = {
  variational: { column: "log_g__", gives: "draws from a variational approximation" },
  pathfinder: { column: "lp_approx__", gives: "draws from Pathfinder's variational approximation" },
  laplace: { column: "log_q__", gives: "draws from a Laplace approximation" },
  optimize: { gives: "the output of an optimiser (method=optimize)" },
};

/** This is what NUTS recorded of one chain. A column that the file lacks is empty. */
export interface Trajectories {
  divergent: number[];
  energies: number[];
  depths: number[];
  maxDepth?: number;
}

/** CmdStan writes theta[1,2] as theta.1.2. */
export const stanName = (name: string) =>
  name.replace(/((?:\.\d+)+)$/, (indices) => `[${indices.slice(1).replaceAll(".", ",")}]`);

function setting({ comments }: Table, name: string): string | undefined {
  const pattern = new RegExp(String.raw`^${name}\s*=\s*(\w+)`);
  return comments.map(({ text }) => pattern.exec(text)?.[1]).find(Boolean);
}

function approximationOf(table: Table): string | undefined {
  const method = setting(table, "method");
  return Object.keys(APPROXIMATIONS).find(
    (name) => name === method || table.header.some((column) => column === APPROXIMATIONS[name].column),
  );
}

/** With `save_warmup`, CmdStan puts warm-up above a comment. A variational fit begins with its mean, which is no draw. */
export function drawRows(table: Table): Row[] {
  const end = table.comments.find(({ text }) => text.startsWith("Adaptation terminated"))?.line ?? 0;
  const rows = table.rows.filter(({ line }) => line > end);
  return approximationOf(table) === "variational" && rows.length > 1 ? rows.slice(1) : rows;
}

export function notMarkov(file: string, table: Table): Finding | undefined {
  const method = approximationOf(table);
  if (!method) return undefined;
  return finding(
    "bad",
    "not-markov",
    `${file} holds ${APPROXIMATIONS[method].gives}, not a Markov chain. R-hat and ESS cannot show how far that is from the posterior. ` +
      "Run method=sample, and diagnose its files.",
  );
}

export const maxDepthOf = (table: Table) =>
  Number(setting(table, "max_depth") ?? setting(table, "max_treedepth")) || undefined;

export function hamiltonianContext(chains: Trajectories[]): HamiltonianContext & { divergent: number } {
  // Without the comments, the limit is the default unless some tree is deeper.
  const assumed = Math.max(DEFAULT_MAX_DEPTH, max(chains, ({ depths }) => max(depths)) ?? 0);
  const saturated = sum(chains, ({ depths, maxDepth = assumed }) =>
    sum(depths, (depth) => Number(depth >= maxDepth)),
  );
  return {
    divergent: sum(chains, ({ divergent }) => sum(divergent, (flag) => Number(flag > 0))),
    bfmi: min(chains, ({ energies }) =>
      energies.length < MIN_ENERGIES ? undefined : energyBfmi(Float64Array.from(energies)),
    ),
    saturated: saturated / sum(chains, ({ depths }) => depths.length) || 0,
    maxDepth: min(chains, ({ maxDepth = assumed }) => maxDepth),
  };
}
