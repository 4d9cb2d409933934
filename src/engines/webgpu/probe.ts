/** The probe is a few milliseconds' work with known answers, which catches a driver that computes wrongly. */
import { Random, buffer, int, kernel, real, view } from "../../kernel/index.ts";
import { CpuEngine } from "../cpu/engine.ts";
import type { Engine } from "../engine.ts";

const ITEMS = 64;
/** This is longer than any workgroup is wide. */
const LENGTH = 72;
const PARTS = ["random bits", "integer division", "elementary functions", "a workgroup's sum"];
/** The first two are exact. WGSL allows a sine an error of 2⁻¹¹, and the others less. */
const TOLERANCES = [0, 0, 2e-3, 2e-3];

/** Finds what `engine` gets wrong, if anything. */
export async function faultOf(engine: Engine): Promise<string | undefined> {
  const results = buffer("probe", ITEMS * PARTS.length);
  const probe = kernel({ label: "probe", items: ITEMS, workgroup: true }, (item) => {
    const random = new Random({ seed: 1, ensemble: 0, walker: item, iteration: [0, 0] });
    const u = random.uniform();
    const normals = random.normals(LENGTH);
    const whole = item.mul(7919).add(11);
    [
      u,
      whole.div(13).add(whole.mod(17)).toReal(),
      u
        .exp()
        .add(u.log())
        .add(u.sqrt())
        .add(u.sin())
        .add(real(1).div(u.add(1))),
      // Each thread reads what another wrote.
      normals.map((z, i) => z.mul(normals.at(int(LENGTH - 1).sub(i)))).sum(),
    ].forEach((value, k) => view(results).row(item, PARTS.length).set(k, value));
  });
  const [found, known] = await Promise.all(
    [engine, new CpuEngine()].map(async (each) => {
      (await each.compile(probe))(0, 0, 0, 0);
      return each.read(results);
    }),
  );
  const wrong = known.findIndex((value, k) => !(Math.abs(found[k] - value) <= TOLERANCES[k % PARTS.length]));
  return wrong < 0 ? undefined : PARTS[wrong % PARTS.length];
}
