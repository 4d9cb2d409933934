/** The acceptance schemes of Sprungk et al. (2023), for proposals that depend on the whole ensemble, movers included. */
import {
  forEach,
  largest,
  real,
  sum,
  variable,
  when,
  type Bool,
  type Int,
  type Real,
  type Vector,
} from "../../kernel/index.ts";
import { locals, type Fields } from "../../kernel/records.ts";
import { Candidate, decide, groupByGroup, type Rules } from "../metropolis.ts";
import { OUTCOME, Walker, type PassArguments, type Population } from "../population.ts";
import { span, type Pass } from "../sampler.ts";
import { VECTORS, type Crowd, type Point } from "../site.ts";

export interface Interaction<Field extends string = string> {
  /** What the proposal needs to know of an ensemble. */
  lengths: Record<Field, number>;
  /** Works that out, and says whether its matrix had a factor. */
  digest(crowd: Crowd, into: Fields<Field>): Bool;
  /** y − x for a walker. `noise` gives any walker's standard normal vector. */
  jump(digest: Fields<Field>, walker: Walker, noise: (index: Int) => Vector, h: Real): Vector;
  /** Terms, one for each particle of a block, that add up to log q(from → to). */
  logDensities(digest: Fields<Field>, from: Crowd, to: Crowd, h: Real): Vector;
}

export interface Scheme<Field extends string> extends Pick<Rules, "test"> {
  /** Walkers that one decision covers. If a group holds several such blocks, they all decide at once, which is biased. */
  block: number;
  step(digest: Fields<Field>, ensemble: Int, pass: PassArguments): Real;
}

function either(condition: Bool, yes: Point, no: Point): Point {
  const [x, gradient, residuals] = VECTORS.map((name) =>
    yes[name].map((value, i) => condition.select(value, no[name].at(i))),
  );
  return { x, gradient, residuals, logDensity: condition.select(yes.logDensity, no.logDensity) };
}

export function inBlocks<Field extends string>(
  population: Population,
  interaction: Interaction<Field>,
  { block, step, test = "always" }: Scheme<Field>,
): Pass[] {
  const { dim, shape } = population;
  const digests = population.work.records(shape.ensembles, interaction.lengths);
  const settings = population.work.records(shape.ensembles, { h: 1, collapsed: 1 });
  const trials = population.trials({ logRatio: 1, uniform: 1, fate: 1, evaluations: 1 });
  const drawsOf = (walker: Walker, pass: PassArguments) => {
    const random = walker.random(pass);
    return { uniform: random.uniform(), noise: () => random.normals(dim) };
  };

  const digest = population.perEnsemble("digest", (ensemble, pass) => {
    const { h, collapsed } = settings(ensemble);
    const sound = interaction.digest(population.everyone(ensemble), digests(ensemble));
    collapsed.set(0, sound.select(0, 1));
    when(sound, () => h.set(0, step(digests(ensemble), ensemble, pass)));
  });

  const propose = population.perWalker("propose", "group", (walker, pass) => {
    const { ensemble } = walker;
    const [{ h, collapsed }, trial] = [settings(ensemble), trials(walker)];
    const candidate = new Candidate(population, walker);
    const noise = (index: Int) => drawsOf(new Walker(population, ensemble, index), pass).noise();
    candidate.unlessCollapsed(collapsed.at(0).eq(0), () =>
      candidate.moveTo(walker.x.add(interaction.jump(digests(ensemble), walker, noise, h.at(0)))),
    );
    trial.site.become(candidate);
    trial.logRatio.set(0, candidate.logDensity.sub(walker.logDensity));
    trial.uniform.set(0, drawsOf(walker, pass).uniform);
    trial.fate.set(0, candidate.fate.get());
    trial.evaluations.set(0, candidate.evaluations.get());
  });

  // The way back is taken from the ensemble in which this block alone has moved.
  const judge = population.perEnsemble(
    "judge",
    (ensemble, pass, part) => {
      const everyone = population.everyone(ensemble);
      const from = population.moving(ensemble, pass).part(block, part.mul(block));
      const to = { size: block, at: (k: Int) => trials(from.at(k)).site };
      const first = from.at(0);
      const moved = (k: Int) => k.ge(first.index).and(k.lt(first.index.add(block)));
      const proposed = {
        size: shape.walkers,
        at: (k: Int) => either(moved(k), trials(everyone.at(k)).site, everyone.at(k)),
      };
      const fate = variable(largest(block, (k) => trials(from.at(k)).fate.at(0)));
      const logRatio = variable(real(0));
      when(fate.get().eq(OUTCOME.accepted), () => {
        const [back, h] = [locals(interaction.lengths), settings(ensemble).h.at(0)];
        when(
          interaction.digest(proposed, back),
          () => {
            const terms = interaction
              .logDensities(back, to, from, h)
              .sub(interaction.logDensities(digests(ensemble), from, to, h));
            logRatio.set(sum(block, (k) => trials(from.at(k)).logRatio.at(0).add(terms.at(k))));
          },
          () => fate.set(real(OUTCOME.collapsed)),
        );
      });
      const verdict = { logRatio: logRatio.get(), fate: fate.get(), uniform: trials(first).uniform.at(0) };
      forEach(block, (k) => {
        const trial = trials(from.at(k));
        for (const name of ["logRatio", "fate", "uniform"] as const) trial[name].set(0, verdict[name]);
      });
    },
    shape.walkers / shape.groups / block,
  );

  const settle = population.perWalker("settle", "group", (walker, pass) => {
    const { site, logRatio, fate, uniform, evaluations } = trials(walker);
    walker.settle(site, decide(logRatio.at(0), fate.at(0), uniform.at(0), pass, { test }), evaluations.at(0));
  });

  const judging =
    test === "never" ? [] : [{ kernel: judge, runs: test === "always" ? undefined : span(0, shape.warmup) }];
  return groupByGroup(population, [{ kernel: digest }, { kernel: propose }, ...judging, { kernel: settle }]);
}
