/** This module checks that draws from elsewhere are what they claim to be: separate Markov chains, in their own order. */
import { greatest } from "d3-array";
import { finding, type Finding } from "../entries/findings.ts";
import { percent } from "../numerics/format.ts";
import { lengthsOf, logDensityOf, type Draws } from "./draws.ts";

/** No two chains, even of one binary column, make this many moves alike by chance. Nor does one make them all upwards. */
const MOVES = 24;
/** These are shares of one chain that repeat other draws. */
const COPIED = { unsure: 0.05, bad: 0.5 };
/** About this many stretches are remembered. They are chosen by their content, so a copy is chosen with its original. */
const REMEMBERED = 2 ** 17;
const PRIME = 0x01000193;

const number = new Float64Array(1);
const words = new Int32Array(number.buffer);

function mix(hash: number, word: number): number {
  const product = Math.imul(hash ^ word, 0x9e3779b1);
  return product ^ (product >>> 15);
}

/** Gives a hash of each state that a chain visits, together with how long it stays there. */
function visitsOf({ values, names }: Draws, chain: number, steps: number): number[] {
  const visits: number[] = [];
  let previous = NaN;
  for (let step = 0; step < steps; step++) {
    let state = 1;
    for (let j = 0; j < names.length; j++) {
      number[0] = values[step][chain * names.length + j];
      state = mix(mix(state, words[0]), words[1]);
    }
    visits.push(state === previous ? mix(visits.pop()!, 1) : state);
    previous = state;
  }
  return visits;
}

/** Finds the chain with the greatest share of stretches that occur earlier, at any offset, in itself or in another. */
function mostCopied(draws: Draws) {
  const lengths = lengthsOf(draws);
  const stride = Math.ceil((lengths.reduce((a, b) => a + b) * draws.walkers) / REMEMBERED);
  const leaving = Array.from({ length: MOVES }).reduce<number>((power) => Math.imul(power, PRIME), 1);
  const owners = new Map<number, number>();
  const chains = Array.from({ length: draws.ensembles * draws.walkers }, (_, chain) => {
    const visits = visitsOf(draws, chain, lengths[Math.floor(chain / draws.walkers)]);
    let rolling = 0;
    let stretches = 0;
    let copies = 0;
    let original = chain;
    visits.forEach((visit, t) => {
      rolling =
        (Math.imul(rolling, PRIME) + visit - (t < MOVES ? 0 : Math.imul(visits[t - MOVES], leaving))) | 0;
      if (t < MOVES - 1 || mix(rolling, 0) % stride !== 0) return;
      const key = rolling * 2 ** 21 + (visit >>> 11);
      const owner = owners.get(key);
      stretches++;
      if (owner === undefined) return void owners.set(key, chain);
      copies++;
      original = owner;
    });
    return { chain, original, share: copies / stretches || 0 };
  });
  return greatest(chains, ({ share }) => share)!;
}

function copiedChains(draws: Draws, label: (chain: number) => string): Finding | undefined {
  const { chain, original, share } = mostCopied(draws);
  if (share < COPIED.unsure) return undefined;
  const namesake = label(original) === label(chain) ? "another of the same name" : label(original);
  const source = original === chain ? "an earlier part of itself" : namesake;
  return finding(
    share >= COPIED.bad ? "bad" : "unsure",
    "copied-chains",
    `Some draws are copies: ${percent(share)} of ${label(chain)} is identical to ${source}. ` +
      "Copies agree whatever the target, and inflate the ESS. Give each chain its own seed, and each file only once.",
  );
}

function isMonotone({ values }: Draws, k: number): boolean {
  let rises = 0;
  let falls = 0;
  for (let step = 1; step < values.length && k < values[step].length && rises * falls === 0; step++) {
    rises += Number(values[step][k] > values[step - 1][k]);
    falls += Number(values[step][k] < values[step - 1][k]);
  }
  return rises * falls === 0 && rises + falls >= MOVES;
}

function sortedDraws(draws: Draws | undefined, label: (chain: number) => string): Finding | undefined {
  if (!draws) return undefined;
  const { names, ensembles, walkers } = draws;
  for (let k = 0; k < ensembles * walkers * names.length; k++) {
    if (!isMonotone(draws, k)) continue;
    return finding(
      "bad",
      "not-markov",
      `In ${label(Math.floor(k / names.length))}, ${names[k % names.length]} moves only one way, as no settled Markov chain does. ` +
        "If the draws were sorted, give them in the order in which they were made. If the column is a counter, call it draw or remove it.",
    );
  }
  return undefined;
}

/** `labels` name the chains in messages. */
export function provenance(draws: Draws, labels?: string[]): Finding[] {
  const label = (chain: number) => labels?.[chain] ?? `chain ${chain + 1}`;
  const sorted = sortedDraws(draws, label) ?? sortedDraws(logDensityOf(draws), label);
  return [sorted, copiedChains(draws, label)].filter((each) => each !== undefined);
}
