/** This is the starting cloud. It is drawn on the host, so that every engine starts from the same points. */
import { hostRandom } from "../kernel/index.ts";
import { tabulate } from "../numerics/arrays.ts";
import { affineRank } from "../numerics/rank.ts";
import { normalStart, priorOf, type Draw, type Target } from "../targets/target.ts";
import type { Preset } from "../config/preset.ts";
import { InputError } from "../entries/input-error.ts";
import { locator } from "./reported-values.ts";

const SCALES = { default: 1, ball: 0.02, wide: 100 };
/** The rank costs O(dim³). Beyond this, a drawn cloud is checked in its leading coordinates only. */
const RANK_CHECKED_DIM = 256;

function drawOf({ init, start, spread }: Preset, target: Target): Draw {
  if (init === "exact") return target.exact!.draw;
  if (init === "prior") return (random) => priorOf(target).mean.map((mean) => mean + random.normal());
  const centre = locator(target)((name) => (Object.hasOwn(start, name) ? start[name] : undefined));
  // `wide` is meant against the target itself, which a default start may be far narrower than.
  const { exact } = target;
  const draw =
    init === "wide" && exact
      ? normalStart(
          centre.length,
          () => 0,
          (i) => exact.sd(i) || 1,
        ).offset
      : target.start.offset;
  return (random, ensemble) => {
    const offset = draw(random, ensemble);
    return centre.map((c, i) => c + SCALES[init] * spread * offset[i]);
  };
}

function flatten(points: ArrayLike<number>[], { walkers, ensembles }: Preset, target: Target): Float64Array {
  const dim = target.names.length;
  if (points.length !== walkers * ensembles) {
    throw new InputError(
      `start has ${points.length} points, but ensembles × walkers is ${ensembles * walkers}. Give one point for each walker.`,
    );
  }
  const bad = points.findIndex((point) => point?.length !== dim || !Array.from(point).every(Number.isFinite));
  if (bad >= 0) throw new InputError(`Point ${bad} of start must be ${dim} finite numbers.`);
  const locate = locator(target);
  return Float64Array.from(points.flatMap((point) => locate((_, i) => point[i])));
}

function checkRank(
  positions: Float64Array,
  preset: Preset,
  checked: number,
  round: (x: number) => number,
): void {
  const { walkers, ensembles, target, lanes } = preset;
  const dim = target.coordinates.length;
  for (let e = 0; e < ensembles; e++) {
    const cloud = tabulate(walkers * checked, (k) =>
      round(positions[(e * walkers + Math.floor(k / checked)) * dim + (k % checked)]),
    );
    const rank = affineRank(cloud, checked);
    if (rank < checked) {
      throw new InputError([
        {
          message:
            `The start does not have full rank: the walkers of ensemble ${e + 1} span only ${rank} of ${dim} dimensions, and ` +
            `${lanes[0].entry.id} can never leave that subspace. Spread the start in every direction.`,
          fix: {
            label: "Use the default start",
            patch: {
              spread: undefined,
              init: undefined,
              ...Object.fromEntries(Object.keys(preset.start).map((name) => [`start.${name}`, undefined])),
            },
          },
        },
      ]);
    }
  }
}

/** `round` is the engine's rounding, which can itself flatten a tight cloud that is far from the origin. */
export function startingCloud(
  preset: Preset,
  target: Target,
  round: (x: number) => number,
  given?: ArrayLike<number>[],
): Float64Array {
  const { walkers, ensembles, seed, skipped = 0 } = preset;
  const dim = target.names.length;
  const positions = given ? flatten(given, preset, target) : new Float64Array(ensembles * walkers * dim);
  if (!given) {
    const draw = drawOf(preset, target);
    for (let e = 0; e < ensembles; e++) {
      const random = hostRandom(seed, skipped + e);
      for (let w = 0; w < walkers; w++) positions.set(draw(random, skipped + e), (e * walkers + w) * dim);
    }
  }
  const [{ traits }] = preset.lanes;
  if (traits.guarantees.affineInvariant && traits.schedule.interacting)
    checkRank(positions, preset, given ? dim : Math.min(dim, RANK_CHECKED_DIM), round);
  return positions;
}
