/**
 * This module implements the trajectory of NUTS, with multinomial sampling and Stan's checks across the joints, and
 * without recursion. Leaves are numbered as they are made, so leaf n completes one subtree for each trailing 1 in its
 * binary digits.
 */
import {
  bool,
  int,
  local,
  loopWhile,
  real,
  variable,
  when,
  type Int,
  type Real,
  type Store,
  type Vector,
} from "../../kernel/index.ts";
import { DIVERGENCE, type MoveArguments } from "../core/metropolis.ts";
import type { SamplerContext } from "../core/context.ts";
import { OUTCOME } from "../core/status.ts";
import type { Preconditioner } from "./leapfrog.ts";

/** These are the momenta at the two ends of a subtree, in the order of making, and the sum of all its momenta. */
type Subtree<T = Vector> = Record<"first" | "last" | "total", T>;

const goesOn = (total: Vector, first: Vector, last: Vector) =>
  total.dot(first).gt(0).and(total.dot(last).gt(0));

const joinGoesOn = (old: Subtree, young: Subtree) =>
  goesOn(old.total.add(young.total), old.first, young.last)
    .and(goesOn(old.total.add(young.first), old.first, young.first))
    .and(goesOn(young.total.add(old.last), old.last, young.last));

const logAddExp = (a: Real, b: Real) => a.max(b).add(a.sub(b).abs().min(80).neg().exp().add(1).log());

export function growTree(
  context: SamplerContext,
  { walker, candidate, random }: Pick<MoveArguments, "walker" | "candidate" | "random">,
  b: Preconditioner,
  step: Real,
  maxDepth: number,
) {
  const farEnd = context.buffers.localPoint();
  const spare = context.buffers.localPoint();
  const chosen = context.buffers.localPoint();
  const p = random.normals(b.size);
  const waiting = local((maxDepth + 1) * 3 * b.size);
  /** Gives the subtree of 2^level leaves that waits for its sibling. At the top level, that is the whole tree so far. */
  const pending = (level: Int): Subtree<Store> => {
    const [first, last, total] = [0, 1, 2].map((k) => waiting.row(level.mul(3).add(k), b.size));
    return { first, last, total };
  };
  const keep = (level: Int, subtree: Subtree) => {
    const slot = pending(level);
    for (const name of ["first", "last", "total"] as const) slot[name].assign(subtree[name]);
  };
  const energy = () => p.squaredNorm().mul(0.5).sub(candidate.logDensity);

  for (const point of [farEnd, chosen]) point.copyFrom(walker);
  candidate.startAt(walker);
  keep(int(0), { first: p, last: p, total: p });
  const start = energy();
  const spareEnergy = variable(start);
  const chosenEnergy = variable(start);
  const h = variable(step);
  const depth = variable(int(0));
  const size = variable(int(1));
  const growing = variable(bool(true));
  const moved = variable(bool(false));
  const treeWeight = variable(real(0));
  const branchWeight = variable(real(0));
  const acceptances = variable(real(0));

  loopWhile(
    [1, 2 ** maxDepth],
    () => growing.get(),
    (leaf) => {
      const draw = random.at(leaf);
      const turn = draw.sign().lt(0);
      const withinBranch = draw.uniform().log();
      const ofBranch = draw.uniform().log();
      const opening = leaf.eq(size.get());
      when(opening.and(turn), () => {
        spare.copyFrom(candidate);
        candidate.startAt(farEnd);
        farEnd.copyFrom(spare);
        const tree = pending(depth.get());
        p.assign(tree.first);
        tree.first.assign(tree.last);
        tree.last.assign(p);
        h.update((value) => value.neg());
      });

      const kick = () => p.accumulate(b.transposeTimes(candidate.gradient).scale(h.get().mul(0.5)));
      kick();
      candidate.moveTo(candidate.x.add(b.times(p).scale(h.get())));
      kick();
      const here = energy();
      const weight = start.sub(here);
      candidate.require(weight.isFinite().and(weight.gt(-DIVERGENCE)), OUTCOME.divergent);
      growing.set(candidate.valid);

      when(growing.get(), () => {
        acceptances.update((total) => total.add(weight.min(0).max(-80).exp()));
        branchWeight.update((total) => opening.select(weight, logAddExp(total, weight)));
        when(withinBranch.lt(weight.sub(branchWeight.get())), () => {
          spare.copyFrom(candidate);
          spareEnergy.set(here);
        });

        const young = { first: p.stored(), last: p, total: p.stored() };
        const level = variable(int(0));
        const digits = variable(leaf);
        loopWhile(
          maxDepth,
          () => growing.get().and(digits.get().mod(2).eq(1)),
          () => {
            const old = pending(level.get());
            growing.set(joinGoesOn(old, young));
            young.first.assign(old.first);
            young.total.accumulate(old.total);
            level.update((value) => value.add(1));
            digits.update((value) => value.shiftRight(1));
          },
        );
        keep(level.get(), young);

        // The branch counts if it reached the trunk: a turn at that last joint only ends the growth.
        when(level.get().gt(depth.get()), () => {
          when(ofBranch.lt(branchWeight.get().sub(treeWeight.get())), () => {
            chosen.copyFrom(spare);
            chosenEnergy.set(spareEnergy.get());
            moved.set(bool(true));
          });
          treeWeight.update((total) => logAddExp(total, branchWeight.get()));
          depth.set(level.get());
          size.update((value) => value.mul(2));
        });
      });
    },
  );
  return {
    chosen,
    moved: moved.get(),
    acceptance: acceptances.get().div(candidate.evaluations.get()),
    energy: chosenEnergy.get(),
    // A tree that is still growing was stopped by its depth, and not by a turn.
    saturated: growing.get(),
  };
}
