/**
 * This module gathers draws from files within a fixed amount of memory. It holds them all while they fit. After that it
 * holds every second one, every fourth and so on, and the moments of all.
 */
import { InputError, quote } from "../../entries/input-error.ts";
import { whole } from "../../numerics/format.ts";
import { CHAIN_LIMITS } from "./file.ts";
import { Sums } from "./sums.ts";
import { Trajectories } from "./trajectories.ts";

export interface Chain {
  file: string;
  /** This names the chain in messages. */
  label: string;
  /** The walkers of an ensemble share this key, and an independent chain has its own. */
  ensemble: string;
  interacting: boolean;
  trajectories: Trajectories;
  /** This counts its draws, held or not. */
  length: number;
  /** These are the number of its latest draw, and the gap between the first two. */
  latest: number;
  thin: number;
  disordered: boolean;
  /** It turned out to be warm-up. */
  dropped: boolean;
  id: number;
}

/** A reader fills one of these again and again. What its file lacks is NaN. */
export interface Draw {
  /** This is its number within the chain, and its line in the file. */
  at: number;
  line: number;
  logDensity: number;
  energy: number;
  depth: number;
  divergent: number;
  values: Float64Array;
}

/** A draw that is held has these fields, and then its values. */
export const FIELD = { chain: 0, step: 1, at: 2, line: 3, logDensity: 4, energy: 5, values: 6 };

/** Draws are thinned past any of these, but a short chain is allowed twice the values. */
export const BUDGET = { values: 2 ** 24, draws: 2 ** 21, steps: 2 ** 17 };
const SHORT = 1024;
const BLOCK_VALUES = 2 ** 17;

export const twiceError = (file: string, line: number, at: number) =>
  new InputError(
    `${file}, line ${line}: draw ${at} of this chain appears twice. Give each chain its own number in a column called chain, and each draw one row.`,
  );

export class ChainStore {
  readonly chains: Chain[] = [];
  names: string[] = [];
  /** This marks the columns in which some draw is NaN or infinite. */
  nonFinite = new Uint8Array();
  /** One draw in this many is held. */
  stride = 1;
  sums?: Sums;
  private firstFile = "";
  private blocks: Float64Array[] = [];
  private held = 0;
  private longest = 0;
  private width = 0;
  private perBlock = 0;

  constructor(private readonly budget = BUDGET) {}

  /** Gives the place in a draw's `values` of each of a file's columns. */
  placesOf(file: string, names: string[]): Int32Array {
    checkColumns(file, names.length);
    const seen = new Set<string>();
    const twice = names.find((name) => seen.size === seen.add(name).size);
    if (twice !== undefined)
      throw new InputError(`${file} has two columns called ${quote(twice)}. Rename one.`);
    if (this.names.length === 0) {
      this.names = names;
      this.firstFile = file;
      this.nonFinite = new Uint8Array(names.length);
      this.width = FIELD.values + names.length;
      this.perBlock = Math.ceil(BLOCK_VALUES / this.width);
    }
    const places = new Map(this.names.map((name, j) => [name, j]));
    const odd = names.find((name) => !places.has(name)) ?? this.names.find((name) => !seen.has(name));
    if (odd !== undefined)
      throw new InputError(
        `${quote(odd)} is in only one of ${this.firstFile} and ${file}. Give files from the same model.`,
      );
    return Int32Array.from(names, (name) => places.get(name)!);
  }

  blankDraw(): Draw {
    const values = new Float64Array(this.names.length);
    return { at: NaN, line: 0, logDensity: NaN, energy: NaN, depth: NaN, divergent: NaN, values };
  }

  /** Refuses so many more chains if they would pass a limit. */
  checkRoom(file: string, more: number): void {
    const chains = this.chains.length + more;
    if (chains > CHAIN_LIMITS.chains || chains * this.names.length > CHAIN_LIMITS.step)
      throw new InputError(
        `With ${file} there are ${whole(chains)} chains of ${whole(this.names.length)} columns. The limits are ${whole(CHAIN_LIMITS.chains)} chains, and ${whole(CHAIN_LIMITS.step)} for chains times columns. Keep fewer.`,
      );
  }

  /** An independent chain has no `ensemble`. */
  open(file: string, label: string, ensemble?: string, maxDepth?: number): Chain {
    this.checkRoom(file, 1);
    const id = this.chains.length;
    const interacting = ensemble !== undefined;
    const [first] = this.chains;
    if (first && first.interacting !== interacting)
      throw new InputError(
        `Only one of ${first.file} and ${file} has an ensemble column. Diagnose them separately.`,
      );
    const trajectories = new Trajectories(maxDepth);
    const progress = { length: 0, latest: NaN, thin: 1, disordered: false, dropped: false };
    this.chains.push({
      id,
      file,
      label,
      ensemble: ensemble ?? String(id),
      interacting,
      trajectories,
      ...progress,
    });
    return this.chains[id];
  }

  add(chain: Chain, draw: Draw): void {
    const { at, values } = draw;
    if (at === chain.latest) throw twiceError(chain.file, draw.line, at);
    if (at < chain.latest) chain.disordered = true;
    if (chain.length === 1) chain.thin = Math.max(1, Math.round(at - chain.latest) || 1);
    chain.latest = at;
    chain.trajectories.add(draw);
    for (let j = 0; j < values.length; j++) if (!Number.isFinite(values[j])) this.nonFinite[j] = 1;
    const step = chain.length++;
    this.sums?.add(chain.ensemble, step, values);
    if (chain.disordered && this.sums) this.refuseDisorder(chain);
    if (step % this.stride !== 0) return;

    if (this.held === this.blocks.length * this.perBlock)
      this.blocks.push(new Float64Array(this.perBlock * this.width));
    const block = this.blocks[Math.floor(this.held / this.perBlock)];
    const offset = (this.held++ % this.perBlock) * this.width;
    block[offset + FIELD.chain] = chain.id;
    block[offset + FIELD.step] = step;
    block[offset + FIELD.at] = at;
    block[offset + FIELD.line] = draw.line;
    block[offset + FIELD.logDensity] = draw.logDensity;
    block[offset + FIELD.energy] = draw.energy;
    block.set(values, offset + FIELD.values);
    this.longest = Math.max(this.longest, step);
    const steps = this.longest / this.stride;
    const room = this.budget.values * (steps < SHORT ? 2 : 1);
    if (this.held * this.width > room || this.held > this.budget.draws || steps >= this.budget.steps)
      this.thin();
  }

  /** Gives each draw that is held, as laid out by `FIELD`. */
  *records(): Generator<Float64Array> {
    for (let k = 0; k < this.held; k++) yield this.record(k);
  }

  /** Lets the draws go. */
  clear(): void {
    this.blocks = [];
    this.held = 0;
  }

  private record(k: number): Float64Array {
    const offset = (k % this.perBlock) * this.width;
    return this.blocks[Math.floor(k / this.perBlock)].subarray(offset, offset + this.width);
  }

  private refuseDisorder({ label }: Chain): never {
    throw new InputError(
      `The draws of ${label} are out of order, and there are too many to sort here. Sort the rows by draw.`,
    );
  }

  private thin(): void {
    const fresh = this.sums ? undefined : (this.sums = new Sums(this.names.length));
    this.stride *= 2;
    let kept = 0;
    for (const record of this.records()) {
      const chain = this.chains[record[FIELD.chain]];
      if (chain.dropped) continue;
      if (chain.disordered) this.refuseDisorder(chain);
      fresh?.add(chain.ensemble, record[FIELD.step], record.subarray(FIELD.values));
      if (record[FIELD.step] % this.stride === 0) this.record(kept++).set(record);
    }
    this.held = kept;
  }
}

export function checkColumns(file: string, columns: number): void {
  if (columns > CHAIN_LIMITS.columns)
    throw new InputError(
      `${file} has ${whole(columns)} columns, past the limit of ${whole(CHAIN_LIMITS.columns)}. Keep fewer.`,
    );
}
