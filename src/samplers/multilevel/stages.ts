/**
 * Delayed acceptance (Christen and Fox 2005), round any reversible move. The move is made on the coarsest density. Each finer
 * one then tests what is left, and undoes the error of the one before.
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
import { decide } from "../metropolis.ts";
import { OUTCOME, STATUS, Walker, type Population } from "../population.ts";
import type { Pass } from "../sampler.ts";
import type { Ladder } from "./ladder.ts";

/** Each later stage has a uniform of its own, from this stream on. */
const STREAM = 8;
const ESCAPE = 5;

export interface Screening {
  /** Moves on the coarsest density before each finer test (Liu 2001). */
  subchain?: number;
  /** See `Population.caution`. */
  caution?: number;
  /** The move makes no test, and leaves its log ratio in the walker's `debt` for the next stage. */
  deferred?: boolean;
}

export interface Screened {
  passes: Pass[];
  /** Of a walker's iteration: the stages that it passed, the first stage's solves, and the first and last levels' misfits if both were found. */
  recordOf(walker: Walker): Record<"passed" | "solves", Real> & { misfits: Real[] };
}

/** `build` gives a sampler's passes. */
export function screened(
  ladder: Ladder,
  { subchain = 1, caution = 1, deferred = false }: Screening,
  build: (coarse: Population, debt: (walker: Walker) => Cell) => Pass[],
): Screened {
  const { population, top, count } = ladder;
  const { ensembles, walkers, groups, team } = population.shape;
  const trials = population.work.records(ensembles * walkers, {
    residuals: (top + 1) * count,
    alive: 1,
    passed: 1,
    solves: 1,
    debt: 1,
  });
  const queues = population.work.records(1, { size: 1, rows: ensembles * walkers });
  const trialOf = ({ row }: Walker) => {
    const trial = trials(row);
    return { ...trial, at: (level: number) => trial.residuals.row(level, count) };
  };

  const lower = population.perWalker("take the coarse view", "all", (walker) => ladder.show(walker, 0));

  const notice = population.perWalker("notice moves", "group", (walker) => {
    const trial = trialOf(walker);
    trial.alive.set(0, walker.x.sub(ladder.anchorOf(walker).x).squaredNorm().gt(0).select(1, 0));
    trial.solves.set(0, walker.status.at(STATUS.evaluations).mul(subchain));
    trial.at(0).assign(ladder.weighing(0, walker.ensemble).undo(walker.residuals));
  });

  // Survivors are packed together, so that no lane of a GPU or of a CPU's vector idles through another's solve.
  const enqueue = kernel({ label: "queue the survivors", items: 1 }, (_, [, , , level]) => {
    const [queue, size] = [queues(0), variable(int(0))];
    loop(ensembles * walkers, (row) =>
      when(trials(row).alive.at(0).eq(level.toReal()), () => {
        queue.rows.set(size.get(), row.toReal());
        size.update((n) => n.add(1));
      }),
    );
    queue.size.set(0, size.get().toReal());
  });

  const test = (level: number) =>
    kernel({ label: `stage ${level + 1}`, items: (ensembles * walkers) / groups, team }, (item, args) =>
      when(item.toReal().lt(queues(0).size.at(0)), () => {
        const [row, pass] = [queues(0).rows.at(item).toInt(), population.passArguments(args)];
        const walker = new Walker(population, row.div(walkers), row.mod(walkers));
        const [trial, anchor, found] = [trialOf(walker), ladder.anchorOf(walker), local(count)];
        const { valid } = checked(
          () => (ladder.rungs[level].write(walker.x.stored(), found), found.squaredNorm()),
        );
        trial.at(level).assign(found);
        const rise = (l: number) => {
          const [from, to] = [anchor.at(l), trial.at(l)].map(ladder.weighing(l, walker.ensemble).apply);
          return from.sub(to).dot(from.add(to)).mul(0.5);
        };
        const gain = rise(level);
        // A stray can be trapped where the screen is very wrong, so early on any great gain is let by.
        const escaping = pass
          .warm()
          .and(pass.iteration[0].lt(population.shape.warmup >> 1))
          .and(gain.gt(ESCAPE));
        const logRatio = escaping.select(
          0,
          gain.sub(rise(level - 1)).add(deferred && level === 1 ? trial.debt.at(0) : 0),
        );
        const fate = valid.select(OUTCOME.accepted, OUTCOME.nonFinite);
        const { uniform, outcome, logScore } = decide(
          logRatio,
          fate,
          walker.random(pass, STREAM + level).uniform(),
          pass,
          {},
        );
        walker.tell("stage", walker.x, logRatio, uniform, outcome);
        walker.status.set(STATUS.outcome, outcome);
        trial.alive.set(0, outcome.eq(OUTCOME.accepted).select(level + 1, level));
        if (deferred) walker.status.set(STATUS.logScore, logScore);
      }),
    );

  const resolve = population.perWalker("keep or undo", "group", (walker) => {
    const [trial, anchor] = [trialOf(walker), ladder.anchorOf(walker)];
    const passed = trial.alive.at(0);
    when(
      passed.gt(top),
      () => {
        anchor.x.assign(walker.x);
        anchor.residuals.assign(trial.residuals);
      },
      () => walker.x.assign(anchor.x),
    );
    ladder.show(walker, 0);
    trial.passed.set(0, passed);
    trial.alive.set(0, 0);
  });

  const raise = population.perWalker("take the fine view", "all", (walker) => {
    ladder.show(walker, top);
    walker.status.set(STATUS.evaluations, trialOf(walker).passed.at(0).ge(top).select(1, 0));
  });

  const later = range(1, top + 1).flatMap((level) => [
    { kernel: enqueue, stage: level },
    { kernel: test(level) },
  ]);
  const coarse = population.aimedAt({
    caution,
    densityOf: ({ ensemble }) => ({ ...population.target, ...ladder.densityOf(0, ensemble) }),
  });
  const moves = build(coarse, (walker) => trialOf(walker).debt.cell()).flatMap((pass) =>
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
    passes: [ladder.beginning, ...ladder.fitting, { kernel: lower }, ...moves, { kernel: raise }],
    recordOf(walker) {
      const trial = trialOf(walker);
      const misfitAt = (level: number) =>
        ladder
          .weighing(level, walker.ensemble)
          .apply(trial.at(level))
          .slice(0, ladder.readings)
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
