import { param, type Step } from "../../entries/params.ts";
import { REFERENCES } from "../../entries/references.ts";
import { identity, trajectory } from "../hamiltonian/leapfrog.ts";
import { independently } from "../core/metropolis.ts";
import { defineSampler } from "../core/sampler.ts";
import { stepSize, testOf } from "../adapt/step-size.ts";
import type { SamplerContext } from "../core/context.ts";
import { extend, independentChains } from "../core/traits.ts";

const params = { step: param.step("Step h", 1e6) };
const formula = String.raw`y = x + h\,\nabla\log\pi(x) + \sqrt{2h}\,\xi`;

/** A step that would nearly always pass the test has little bias without it. */
export const langevinAcceptance = (adjusted: boolean) => (adjusted ? 0.574 : 0.97);

const overdamped =
  (adjusted: boolean) =>
  ({ step }: { step: Step }, context: SamplerContext) => {
    const { dim } = context;
    const h = stepSize(context, step, {
      initial: dim ** (-1 / 3),
      acceptance: langevinAcceptance(adjusted),
    });
    const move = independently(context, {
      test: testOf(adjusted, h),
      // One leapfrog step of √(2h) is this proposal, and its kinetic energy is the Hastings correction.
      propose: (args) => trajectory(args, identity(dim), h.of(args.walker.ensemble).mul(2).sqrt(), 1),
    });
    return { passes: [...move, ...h.passes] };
  };

export const mala = defineSampler({
  id: "mala",
  name: "Metropolis-adjusted Langevin",
  family: "Independent chains",
  formula,
  about: "A random walk that drifts uphill.",
  references: [REFERENCES.roberts1996, REFERENCES.sprungk2023],
  aliases: { pmala: {} },
  params,
  traits: () => independentChains("gradient"),
  build: overdamped(true),
});

export const ula = defineSampler({
  id: "ula",
  name: "Unadjusted Langevin",
  family: "Independent chains",
  formula,
  about:
    "MALA's proposal, always taken. It samples a target that is too wide by an amount that grows with the step.",
  references: [REFERENCES.roberts1996, REFERENCES.matthews2018],
  params,
  traits: () => extend(independentChains("gradient"), { guarantees: { exact: false } }),
  build: overdamped(false),
});
