/**
 * This module implements delayed acceptance (Christen and Fox 2005), round any reversible move. The move is made on the
 * coarsest density. Each finer one then tests what is left, and undoes the error of the one before.
 */
import { range } from "d3-array";
import {
  checked,
  int,
  kernel,
  local,
  loop,
  variable,
  when,
  type Cell,
  type Real,
} from "../../kernel/index.ts";
import { decide } from "../core/metropolis.ts";
import { Walker } from "../core/walker.ts";
import type { Pass } from "../core/sampler.ts";
import { withDensity, type SamplerContext } from "../core/context.ts";
import { OUTCOME, STATUS } from "../core/status.ts";
import type { LevelStack } from "./level-stack.ts";

/** Each later stage has a uniform of its own, from this stream on. */
const STREAM = 8;
const ESCAPE = 5;

export interface Screening {
  /** Moves on the coarsest density before each finer test (Liu 2001). */
  subchain?: number;
  /** See `SamplerContext.acceptanceScale`. */
  acceptanceScale?: number;
  /** The move makes no test, and leaves its log ratio in the walker's `debt` for the next stage. */
  deferred?: boolean;
}

export interface Screened {
  passes: Pass[];
  /**
   * Tells of a walker's iteration: the stages that it passed, the first stage's solves, and the first and last levels'
   * misfits if both were found.
   */
  recordOf(walker: Walker): Record<"passed" | "solves", Real> & { misfits: Real[] };
}

/** `build` gives a sampler's passes. */
export function screened(
  levelStack: LevelStack,
  { subchain = 1, acceptanceScale = 1, deferred = false }: Screening,
  build: (coarse: SamplerContext, debt: (walker: Walker) => Cell) => Pass[],
): Screened {
  const { context, top, count } = levelStack;
  const { ensembles, walkers, groups, workgroup } = context.shape;
  const proposalBuffers = context.buffers.work.records(ensembles * walkers, {
    residuals: (top + 1) * count,
    alive: 1,
    passed: 1,
    solves: 1,
    debt: 1,
  });
  const queues = context.buffers.work.records(1, { size: 1, rows: ensembles * walkers });
  const proposalOf = ({ row }: Walker) => {
    const trial = proposalBuffers(row);
    return { ...trial, at: (level: number) => trial.residuals.row(level, count) };
  };

  const lower = context.kernels.perWalker("take the coarse view", "all", (walker) =>
    levelStack.show(walker, 0),
  );

  const notice = context.kernels.perWalker("notice moves", "group", (walker) => {
    const trial = proposalOf(walker);
    trial.alive.set(0, walker.x.sub(levelStack.anchorOf(walker).x).squaredNorm().gt(0).select(1, 0));
    trial.solves.set(0, walker.status.at(STATUS.evaluations).mul(subchain));
    trial.at(0).assign(levelStack.weighing(0, walker.ensemble).undo(walker.residuals));
  });

  // Survivors are packed together, so that no thread of a GPU or of a CPU's vector idles through another's solve.
  const enqueue = kernel({ label: "queue the survivors", items: 1 }, (_, [, , , level]) => {
    const queue = queues(0);
    const size = variable(int(0));
    loop(ensembles * walkers, (row) =>
      when(proposalBuffers(row).alive.at(0).eq(level.toReal()), () => {
        queue.rows.set(size.get(), row.toReal());
        size.update((n) => n.add(1));
      }),
    );
    queue.size.set(0, size.get().toReal());
  });

  const test = (level: number) =>
    kernel({ label: `stage ${level + 1}`, items: (ensembles * walkers) / groups, workgroup }, (item, args) =>
      when(item.toReal().lt(queues(0).size.at(0)), () => {
        const row = queues(0).rows.at(item).toInt();
        const pass = context.kernels.passArguments(args);
        const walker = context.kernels.walker(row.div(walkers), row.mod(walkers));
        const trial = proposalOf(walker);
        const anchor = levelStack.anchorOf(walker);
        const found = local(count);
        const { valid } = checked(
          () => (levelStack.levels[level].write(walker.x.stored(), found), found.squaredNorm()),
        );
        trial.at(level).assign(found);
        const rise = (l: number) => {
          const [from, to] = [anchor.at(l), trial.at(l)].map(levelStack.weighing(l, walker.ensemble).apply);
          return from.sub(to).dot(from.add(to)).mul(0.5);
        };
        const gain = rise(level);
        // A stray can be trapped where the screen is very wrong, so early on any great gain is let by.
        const escaping = pass
          .warm()
          .and(pass.iteration[0].lt(context.shape.warmup >> 1))
          .and(gain.gt(ESCAPE));
        const logRatio = escaping.select(
          0,
          gain.sub(rise(level - 1)).add(deferred && level === 1 ? trial.debt.at(0) : 0),
        );
        const status = valid.select(OUTCOME.accepted, OUTCOME.nonFinite);
        const { uniform, outcome, logScore } = decide(
          logRatio,
          status,
          walker.random(pass, STREAM + level).uniform(),
          pass,
          {},
        );
        walker.trace("stage", walker.x, logRatio, uniform, outcome);
        walker.status.set(STATUS.outcome, outcome);
        trial.alive.set(0, outcome.eq(OUTCOME.accepted).select(level + 1, level));
        if (deferred) walker.status.set(STATUS.logScore, logScore);
      }),
    );

  const resolve = context.kernels.perWalker("keep or undo", "group", (walker) => {
    const trial = proposalOf(walker);
    const anchor = levelStack.anchorOf(walker);
    const passed = trial.alive.at(0);
    when(
      passed.gt(top),
      () => {
        anchor.x.assign(walker.x);
        anchor.residuals.assign(trial.residuals);
      },
      () => walker.x.assign(anchor.x),
    );
    levelStack.show(walker, 0);
    trial.passed.set(0, passed);
    trial.alive.set(0, 0);
  });

  const raise = context.kernels.perWalker("take the fine view", "all", (walker) => {
    levelStack.show(walker, top);
    walker.status.set(STATUS.evaluations, proposalOf(walker).passed.at(0).ge(top).select(1, 0));
  });

  const later = range(1, top + 1).flatMap((level) => [
    { kernel: enqueue, stage: level },
    { kernel: test(level) },
  ]);
  const coarse = withDensity(
    context,
    ({ ensemble }) => ({ ...context.target, ...levelStack.densityOf(0, ensemble) }),
    acceptanceScale,
  );
  const moves = build(coarse, (walker) => proposalOf(walker).debt.cell()).flatMap((pass) =>
    pass.moves
      ? [
          ...range(subchain).map((stage) => ({ stage })),
          { kernel: notice },
          ...later,
          { kernel: resolve },
        ].map((own) => ({ ...pass, ...own }))
      : [pass],
  );
  return {
    passes: [levelStack.beginning, ...levelStack.fitting, { kernel: lower }, ...moves, { kernel: raise }],
    recordOf(walker) {
      const trial = proposalOf(walker);
      const misfitAt = (level: number) =>
        levelStack
          .weighing(level, walker.ensemble)
          .apply(trial.at(level))
          .slice(0, levelStack.readings)
          .squaredNorm()
          .mul(0.5);
      return {
        passed: trial.passed.at(0),
        solves: trial.solves.at(0),
        get misfits() {
          return [0, top].map(misfitAt);
        },
      };
    },
  };
}
