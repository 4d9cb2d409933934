import { OracleEngine } from "../engines/cpu/oracle.ts";
import type { EngineChoice, Opened } from "../engines/open.ts";
import type { Target } from "../targets/target.ts";
import { objectionTo } from "./precision.ts";
import type { Preset } from "./preset.ts";

export interface Chosen extends Opened {
  /** For the user, where the choice would surprise them. */
  notice?: string;
}

/** The engine that was asked for, unless the sampler or the target needs the CPU. */
export async function engineFor(
  choice: EngineChoice,
  { lanes }: Preset,
  target: Target,
  open: (choice: EngineChoice) => Promise<Opened>,
): Promise<Chosen> {
  const unportable =
    target.oracle && !target.oracle.portable ? "a plain function runs only on the CPU" : undefined;
  const need = choice === "cpu" ? undefined : (lanes[0].traits.float64 ?? unportable);
  let { engine, fallback = need, faulty } = await open(need ? "cpu" : choice);
  const objection = await objectionTo(engine, target);
  if (objection) {
    engine.dispose();
    [{ engine }, fallback] = [await open("cpu"), objection];
  }
  const notice =
    fallback && choice === "webgpu"
      ? `engine=webgpu was asked for, but ${fallback}. The run is on the CPU instead.`
      : objection || faulty
        ? `The run is on the CPU, because ${fallback}.`
        : undefined;
  if (!target.oracle) return { engine, fallback, notice };
  engine.dispose();
  return { engine: new OracleEngine(target.oracle, engine.id), fallback, notice };
}
