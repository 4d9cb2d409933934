/** This module says what a sweep can vary in a given run. */
import type { NumberParam, Param, StepParam } from "../entries/params.ts";
import { RUN_KEYS, VIEW_KEYS } from "./keys.ts";
import type { Lane, Preset, View } from "./preset.ts";

type Swept = Pick<Preset, "target" | "lanes">;

export interface SweptKey {
  key: string;
  spec: NumberParam | StepParam;
  /** A sweep's values are measured from this value of the key. */
  origin: number;
}

const isNumeric = (spec?: Param): spec is SweptKey["spec"] =>
  spec?.kind === "real" || spec?.kind === "integer" || spec?.kind === "step";

/** Gives the link key that a sweep varies for one lane, if its sampler and the target have one. */
export function sweptKey(sweep: View["sweep"], { target }: Swept, lane: Lane): SweptKey | undefined {
  if (sweep === "walkers") return { key: "walkers", spec: RUN_KEYS.walkers, origin: 0 };
  if (sweep === "step") {
    const specs = Object.entries(lane.entry.params);
    const [name, spec] =
      specs.find(([, { kind }]) => kind === "step") ?? specs.find(([, { kind }]) => kind === "real") ?? [];
    // The stretch move stands still at a = 1.
    return isNumeric(spec) ? { key: `${lane.key}.${name}`, spec, origin: Math.floor(spec.min) } : undefined;
  }
  const name = sweep === "dimension" ? "dim" : sweep;
  const spec = target.entry.params[name];
  return isNumeric(spec) ? { key: `target.${name}`, spec, origin: 0 } : undefined;
}

/** Lists the quantities that every lane can be swept over. There is always one, and the first is the default. */
export const sweepsOf = (swept: Swept): View["sweep"][] =>
  VIEW_KEYS.sweep.options.filter((sweep) => swept.lanes.every((lane) => sweptKey(sweep, swept, lane)));

/** Gives the least and the greatest value that every lane's key allows. */
export function sweepBounds(sweep: View["sweep"], swept: Swept): [number, number] {
  const keys = swept.lanes.flatMap((lane) => sweptKey(sweep, swept, lane) ?? []);
  return [
    Math.max(...keys.map(({ spec, origin }) => spec.min - origin)),
    Math.min(...keys.map(({ spec, origin }) => spec.max - origin)),
  ];
}
