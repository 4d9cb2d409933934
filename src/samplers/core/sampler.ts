import type { Entry, Feature } from "../../entries/entry.ts";
import { param, type Params, type ValuesOf } from "../../entries/params.ts";
import type { Kernel } from "../../kernel/index.ts";
import type { SamplerContext } from "./context.ts";
import type { MoveCounts, SamplerStats } from "./stats.ts";
import type { Traits } from "./traits.ts";

/** This is one dispatch. Its kernel's arguments are the iteration's two words, then `group` and `stage`. */
export interface Pass {
  kernel: Kernel;
  group?: number;
  stage?: number;
  /** It proposes and decides. Repeated at another `stage`, it draws afresh. */
  moves?: boolean;
  /** These are the iterations in which it runs, if not all. */
  runs?: (iteration: number) => boolean;
}

export const during = (runs: (iteration: number) => boolean, passes: Pass[]): Pass[] =>
  passes.map((pass) => ({
    ...pass,
    runs: (iteration) => runs(iteration) && (pass.runs?.(iteration) ?? true),
  }));

/** Gives the iterations from `from` up to `to`. */
export const span = (from: number, to: number) => (iteration: number) => iteration >= from && iteration < to;

/** This is one iteration of a sampler. */
export interface SamplerStep {
  passes: Pass[];
  stats?: SamplerStats;
  moves?: MoveCounts;
  /** A sampler that chooses its own moves says what it is running, and why. */
  method?: string;
}

export interface SamplerEntry<P extends Params = Params> extends Entry<P> {
  family:
    | "No tuning"
    | "Ensemble moves"
    | "Hamiltonian"
    | "Ensemble quasi-Newton"
    | "Interacting particles"
    | "Derivative-free"
    | "Function space"
    | "Two-stage and multilevel"
    | "One coordinate at a time"
    | "Independent chains"
    | "Sequential"
    | "Filters"
    | "Your own";
  /** These are other ids, each standing for this entry with some parameters set. */
  aliases?: Record<string, Record<string, string>>;
  traits(params: ValuesOf<P>, dim: number, offers: Feature[]): Traits;
  /** Says why these parameters cannot go together, and gives the remedy. */
  validate?(params: ValuesOf<NoInfer<P>>, dim: number): string | undefined;
  /** Gives the name that its user chose, which tells it from others of its kind in a race. */
  titleOf?(params: ValuesOf<NoInfer<P>>): string | undefined;
  build(params: ValuesOf<P>, context: SamplerContext): SamplerStep;
}

export const defineSampler = <P extends Params>(entry: SamplerEntry<P>) => entry as unknown as SamplerEntry;

export const TEST = param.choice("Test", ["metropolis", "none"]);
