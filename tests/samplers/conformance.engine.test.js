import { describe, expect, test } from "vitest";
import {
  affineAgreement,
  momentError,
  noiseDependence,
  smallestEnsembleError,
  traitsOf,
} from "../support/conformance.js";
import { ENGINE, EPSILON } from "../support/engine.js";
import { SIGMAS } from "../support/statistics.js";
import { LONG } from "../support/tier.js";
import { VARIANTS, affordable } from "../support/variants.js";

// Compiling is most of what a case costs a software adapter, so there all but the central one wait for the long run.
// So do each sampler's other options, on both engines.
const THOROUGH = LONG || ENGINE === "cpu";

describe.each(
  VARIANTS.filter(({ entry, settings }) => LONG || (!settings && (THOROUGH || affordable(entry)))),
)("$label", (sampler) => {
  const traits = traitsOf(sampler, 3);
  // A sampler with kernels for whole ensembles costs a software adapter a workgroup for each.
  const ensembles = traits.schedule.joint ? 256 : 1024;

  test.runIf(THOROUGH && traits.guarantees.exact)(
    "keeps the moments of a skewed, correlated target with its fewest walkers",
    async () => {
      const { z, moved } = await smallestEnsembleError(sampler, ensembles);
      expect(z).toBeLessThan(SIGMAS);
      expect(moved).toBeGreaterThan(0.5);
    },
  );

  test.runIf(traits.guarantees.exact)("keeps them in a larger ensemble, after tuning", async () => {
    const { z, moved } = await momentError(sampler, {
      dim: 3,
      walkers: 16,
      ensembles: 96,
      warmup: 30,
      between: traits.schedule.longMoves ? 1 : 4,
    });
    expect(z).toBeLessThan(SIGMAS);
    expect(moved).toBeGreaterThan(0.9);
  });

  test.runIf(THOROUGH)("draws independent noise", async () => {
    const { walkers, ensembles: across, iterations } = await noiseDependence(sampler);
    expect(Math.max(across, iterations, traits.schedule.joint ? 0 : walkers)).toBeLessThan(SIGMAS);
  });

  test.runIf(THOROUGH)(`is ${traits.guarantees.affineInvariant ? "" : "not "}affine invariant`, async () => {
    // Round-off grows with each move, and now and then tips a decision.
    const share = await affineAgreement(
      sampler,
      Math.sqrt(EPSILON) * 10,
      traits.guarantees.affineInvariant ? 4 : 12,
    );
    expect(share).toSatisfy((value) => (traits.guarantees.affineInvariant ? value > 0.97 : value < 0.5));
  });
});
