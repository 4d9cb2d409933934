/** A mixture of components inside a kernel. */
import {
  largest,
  local,
  loop,
  matrix,
  real,
  sum,
  table,
  variable,
  type Int,
  type Vector,
} from "../../kernel/index.ts";
import { concatenated } from "../../numerics/arrays.ts";
import {
  FREEDOM,
  inverseFactor,
  isDense,
  logDeterminant,
  type Component,
  type Mixture,
} from "../../numerics/mixture.ts";
import { dense, diagonal, type Preconditioner } from "../hamiltonian/leapfrog.ts";

/** Beyond this a squared distance would overflow float32. */
const FARTHEST = 1e30;

export class Components {
  readonly count: number;
  readonly dim: number;
  /** This holds each component's log |L|. */
  readonly logVolumes: Vector;
  readonly steepnesses: Vector;
  private readonly dense: boolean;
  private readonly tables;

  constructor({ components }: Mixture) {
    const joined = (part: (component: Component) => ArrayLike<number>) =>
      table(concatenated(components.map((each) => Float64Array.from(part(each)))));
    this.count = components.length;
    this.dim = components[0].centre.length;
    this.dense = isDense(components[0]);
    this.logVolumes = joined((each) => [logDeterminant(each)]);
    this.steepnesses = joined(({ steepness }) => [steepness]);
    this.tables = {
      centres: joined(({ centre }) => centre),
      factors: joined(({ factor }) => factor),
      inverses: joined(inverseFactor),
      constants: joined((each) => [Math.log(each.weight) - logDeterminant(each)]),
      modes: joined(({ mode }) => [mode]),
    };
  }

  centre(k: Int): Vector {
    return this.tables.centres.slice(k.mul(this.dim), this.dim);
  }

  /** Gives L, whose product with its transpose is the component's covariance. */
  factor(k: Int): Preconditioner {
    return this.operator(this.tables.factors, k);
  }

  whiten(k: Int, displacement: Vector): Vector {
    return this.operator(this.tables.inverses, k).times(displacement.stored());
  }

  /** Gives the log of each component's share of the mixture's density at `x`. */
  logResponsibilities(x: Vector): Vector {
    const scores = local(this.count);
    loop(this.count, (k) => {
      const squared = this.whiten(k, x.sub(this.centre(k))).squaredNorm();
      const bounded = squared.isFinite().select(squared.min(FARTHEST), FARTHEST);
      scores.set(
        k,
        this.tables.constants.at(k).sub(
          bounded
            .div(FREEDOM)
            .add(1)
            .log()
            .mul((FREEDOM + this.dim) / 2),
        ),
      );
    });
    const top = largest(this.count, (k) => scores.at(k));
    const logTotal = sum(this.count, (k) => scores.at(k).sub(top).max(-80).exp())
      .log()
      .add(top);
    return scores.map((score) => score.sub(logTotal));
  }

  /** Gives the mode of the component that accounts best for `x`. */
  modeOf(x: Vector): Int {
    const logs = this.logResponsibilities(x);
    const best = variable(logs.at(0));
    const mode = variable(real(this.tables.modes.at(0)));
    loop(this.count, (k) => {
      mode.update((value) => logs.at(k).gt(best.get()).select(this.tables.modes.at(k), value));
      best.update((value) => value.max(logs.at(k)));
    });
    return mode.get().toInt();
  }

  private operator(values: Vector, k: Int): Preconditioner {
    const { dim } = this;
    return this.dense
      ? dense(matrix(values.slice(k.mul(dim * dim), dim * dim), dim))
      : diagonal(values.slice(k.mul(dim), dim));
  }
}
