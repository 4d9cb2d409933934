import { ExternalEngine } from "../engines/cpu/external-engine.ts";
import type { EngineChoice, Opened } from "../engines/open.ts";
import type { Target } from "../targets/target.ts";
import { float32RejectionReason } from "./precision.ts";
import type { Preset } from "../config/preset.ts";

export interface Chosen extends Opened {
  /** This tells the user of a choice that would surprise them. */
  notice?: string;
}

/** Gives the engine that was asked for, unless the sampler or the target needs the CPU. */
export async function engineFor(
  choice: EngineChoice,
  { lanes }: Preset,
  target: Target,
  open: (choice: EngineChoice) => Promise<Opened>,
): Promise<Chosen> {
  const unportable =
    target.execution.external && !target.execution.external.portable
      ? "a plain function runs only on the CPU"
      : undefined;
  const need = choice === "cpu" ? undefined : (lanes[0].traits.requirements.float64 ?? unportable);
  let { engine, fallback = need, faulty } = await open(need ? "cpu" : choice);
  const unsuitable = await float32RejectionReason(engine, target);
  if (unsuitable) {
    engine.dispose();
    [{ engine }, fallback] = [await open("cpu"), unsuitable];
  }
  const notice =
    fallback && choice === "webgpu"
      ? `engine=webgpu was asked for, but ${fallback}. The run is on the CPU instead.`
      : unsuitable || faulty
        ? `The run is on the CPU, because ${fallback}.`
        : undefined;
  if (!target.execution.external) return { engine, fallback, notice };
  engine.dispose();
  return { engine: new ExternalEngine(target.execution.external, engine.id), fallback, notice };
}
