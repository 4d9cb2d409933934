/** This module turns the verdict's advice into changes to a run's link. A change is offered only if the result can run. */
import { patched } from "../config/link.ts";
import { resolve, serialise, type Preset } from "../config/preset.ts";
import type { Remedies } from "../diagnostics/context.ts";
import type { Fix } from "../entries/findings.ts";
import type { Patch } from "../entries/input-error.ts";
import { percent, whole } from "../numerics/format.ts";
import { auto } from "../samplers/auto/auto.ts";

const TEMPERATURES = 8;
/** What a short run asks for is a lower bound, so the next one has this much more. */
const MARGIN = 2;
const MIN_WARMUP = 500;
const ACCEPTANCES = [0.95, 0.99];

/** Says whether the target is a user's formula or Stan program, which can declare bounds and is searched for modes. */
export const isWrittenModel = ({ target }: Preset) => ["formula", "stan"].includes(target.entry.id);

/** A live run is summarised many times, and its link need be checked only once for each change. */
const checked = new WeakMap<Preset, Map<string, boolean>>();

function canRun(preset: Preset, patch: Patch): boolean {
  const known = checked.get(preset) ?? new Map<string, boolean>();
  checked.set(preset, known);
  const key = JSON.stringify(Object.entries(patch));
  if (!known.has(key)) {
    const registry = {
      targets: [preset.target.entry],
      samplers: [auto, ...preset.lanes.map(({ entry }) => entry)],
    };
    known.set(key, resolve(patched(serialise(preset), patch), registry).problems.length === 0);
  }
  return known.get(key)!;
}

function roundedUp(count: number): number {
  const unit = 10 ** Math.floor(Math.log10(count));
  return Math.ceil(count / unit) * unit;
}

/** `iterations` have been done after warm-up. */
export function remediesFor(preset: Preset, iterations: number): Remedies {
  const [{ key, entry, params, tempering }] = preset.lanes;
  const offer = (label: string, ...patches: Patch[]): Fix | undefined => {
    const patch = patches.find((each) => canRun(preset, each));
    return patch && { label, patch };
  };

  const switchToAuto = () => {
    if (entry.id === auto.id) return undefined;
    const cleared = Object.fromEntries(Object.keys(params).map((name) => [`${key}.${name}`, undefined]));
    const patch = { ...cleared, [key]: auto.id };
    return offer("Use auto", patch, { ...patch, walkers: undefined });
  };
  const temper = () => {
    const rungs = `${key}.temperatures`;
    return tempering.temperatures === 1
      ? offer("Use tempering", { [rungs]: String(TEMPERATURES) })
      : offer("Add temperatures", {
          [rungs]: String(2 * tempering.temperatures),
          [`${key}.hottest`]: undefined,
        });
  };

  return {
    switchToAuto,
    crossModes: () => (isWrittenModel(preset) ? switchToAuto() : undefined) ?? temper(),
    moreSteps(needed) {
      // A run that is still going gets its further steps by itself.
      if (preset.steps === undefined || iterations < preset.steps) return undefined;
      const steps = roundedUp(MARGIN * (iterations + needed));
      return offer(`Run ${whole(steps)} steps`, { steps: String(steps) });
    },
    longerWarmup() {
      const warmup = roundedUp(Math.max(MIN_WARMUP, 4 * preset.warmup));
      return offer("Warm up longer", { warmup: String(warmup) });
    },
    smallerStep() {
      const { step, acceptance } = params;
      // Only a target with a gradient has divergences, and NUTS runs on any such target.
      if (entry.id === auto.id)
        return {
          label: "Use NUTS with a smaller step",
          patch: { [key]: "nuts", [`${key}.acceptance`]: String(ACCEPTANCES[0]) },
        };
      if (step === "auto" && typeof acceptance === "number") {
        const higher = ACCEPTANCES.find((each) => each > acceptance);
        return higher
          ? offer(`Aim at ${percent(higher)} acceptance`, { [`${key}.acceptance`]: String(higher) })
          : undefined;
      }
      if (typeof step !== "number") return undefined;
      const warmup = preset.warmup < MIN_WARMUP && { warmup: String(MIN_WARMUP) };
      return (
        offer("Tune the step", { [`${key}.step`]: "auto", ...warmup }) ??
        offer("Halve the step", { [`${key}.step`]: String(step / 2) })
      );
    },
    // One ensemble of a larger run already has others beside it.
    fourEnsembles: () =>
      preset.skipped === undefined ? offer("Run 4 ensembles", { ensembles: "4" }) : undefined,
  };
}
