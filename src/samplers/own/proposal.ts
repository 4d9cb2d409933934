/** This module runs a user's compiled move inside a sampler's kernel. */
import { bool, local, singleThread, variable, when, type Real, type Vector } from "../../kernel/index.ts";
import type { CompiledMove, MoveInputs } from "../../models/move/compile.ts";
import type { MoveArguments } from "../core/metropolis.ts";
import { OUTCOME } from "../core/status.ts";

/** An infinite ratio is a sure decision and not a fault, so it is brought within this. */
const SURE = 1e30;

const distance = (from: Vector, to: Vector) => from.map((x, i) => x.sub(to.at(i)).abs()).sum();

/**
 * Gives a function that takes the candidate to a point, and says whether the target is defined there. The walker's place
 * and the last point cost no evaluation, so that a Langevin move pays for its proposal only once.
 */
function visitor({ walker, candidate }: MoveArguments) {
  const defined = variable(bool(true));
  candidate.copyFrom(walker);
  return (x: Vector) => {
    const gap = distance(x, candidate.x);
    const finite = gap.isFinite();
    const stay = () => {
      candidate.copyFrom(walker);
      defined.set(bool(true));
    };
    const probe = () => defined.set(candidate.probe(x).and(candidate.gradient.squaredNorm().isFinite()));
    when(finite.and(gap.gt(0)), () => when(distance(x, walker.x).eq(0), stay, probe));
    return finite.and(defined.get());
  };
}

/** Places the candidate, and gives the move's log ratio. */
export function propose(move: CompiledMove, args: MoveArguments, partners: Vector[]): Real {
  const { walker, candidate, random } = args;
  const visit = visitor(args);
  const inputs: MoveInputs = {
    x: walker.x,
    gradient: walker.gradient,
    partners,
    random,
    logDensityAt: (x) => visit(x).select(candidate.logDensity, -Infinity),
    gradientAt(x) {
      candidate.require(visit(x), OUTCOME.nonFinite);
      return candidate.gradient;
    },
  };
  const y = local(walker.x.length);
  const logRatio = local(1);
  const sound = local(1);
  const write = () => sound.set(0, move.write(inputs, y, logRatio).select(1, 0));
  // Stan's statements are serial. A workgroup goes through them together only for the sake of the target.
  if (move.evaluates) write();
  else singleThread(write);
  candidate.require(sound.at(0).eq(1), OUTCOME.nonFinite);
  when(candidate.valid, () => candidate.require(visit(y), OUTCOME.nonFinite));
  const ratio = logRatio.at(0);
  return ratio.gt(SURE).select(SURE, ratio.lt(-SURE).select(-SURE, ratio));
}
