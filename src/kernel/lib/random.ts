/** A random number in a kernel is a pure function of seed, ensemble, walker, iteration and purpose. */
import { forEach, variable, when } from "../lang/control.ts";
import type { Statement } from "../lang/ir.ts";
import { CENTRAL, TAIL } from "../../numerics/normal.ts";
import { threefry } from "./threefry.ts";
import { tracer } from "../lang/tracer.ts";
import { int, real, type Int, type IntLike, type Real } from "../lang/values.ts";
import { local, type Store } from "../lang/vectors.ts";

export interface Identity {
  /** This is a whole number below 2^53. */
  seed: number;
  ensemble: IntLike;
  walker: IntLike;
  /** The iteration has a low and a high word, so that no run is long enough to repeat itself. */
  iteration: readonly [IntLike, IntLike];
}

/** Gives the midpoint of one of 2^23 equal cells: never 0 or 1, and the same number in float32 and float64. */
export const toUniform = (word: Int): Real =>
  word
    .shiftRight(9)
    .toReal()
    .add(0.5)
    .mul(2 ** -23);

const horner = ([first, ...rest]: number[], x: Real) => rest.reduce((p, c) => p.mul(x).add(c), real(first));

/**
 * Gives the normal quantile, by the inverse error function of Giles (2011): exactly symmetric, and free of GPUs' loose
 * sine.
 */
export function toNormal(word: Int): Real {
  const u = toUniform(word);
  const w = u.mul(real(1).sub(u)).mul(4).log().neg();
  const slope = variable(horner(CENTRAL, w.sub(2.5)));
  when(w.ge(5), () => slope.set(horner(TAIL, w.sqrt().sub(3))));
  return slope.get().mul(u.mul(2).sub(1)).mul(Math.SQRT2);
}

/** Each draw in a kernel's text takes the next purpose, so no two share bits. */
export class Random {
  private readonly block: Statement[] = tracer().block;
  private spare: Int[] = [];

  /** Kernels that draw for the same walker in the same iteration need different `stream`s. */
  constructor(
    private readonly identity: Identity,
    stream = 0,
    private readonly purposes = { next: stream << 16 },
    private readonly position: Int = int(0),
  ) {}

  /** Gives the generator for iteration `i` of a loop. */
  at(i: Int): Random {
    if (this.position.node.kind !== "constant")
      throw new Error("Random.at does not nest: combine the indices.");
    return new Random(this.identity, 0, this.purposes, i);
  }

  /** Gives the generator for a branch. */
  within(): Random {
    return new Random(this.identity, 0, this.purposes, this.position);
  }

  uniform(): Real {
    return toUniform(this.word());
  }
  normal(): Real {
    return toNormal(this.word());
  }
  /** Gives −1 or 1. */
  sign(): Real {
    return this.word().lt(0).select(-1, 1);
  }
  /** Gives a whole number from 0 to `count` − 1. */
  index(count: IntLike): Int {
    return this.word().shiftRight(1).mod(count);
  }

  normals(length: number): Store {
    const result = local(Math.ceil(length / 4) * 4);
    if (length < 4) {
      for (let i = 0; i < length; i++) result.set(i, this.normal());
    } else {
      this.checkScope();
      const purpose = this.purposes.next++;
      const blocks = result.length / 4;
      forEach(blocks, (block) => {
        const words = this.words(purpose, this.position.mul(blocks).add(block));
        words.forEach((word, k) => result.set(block.mul(4).add(k), toNormal(word)));
      });
    }
    return result.slice(0, length);
  }

  private word(): Int {
    this.checkScope();
    if (this.spare.length === 0) this.spare = this.words(this.purposes.next++, this.position);
    return this.spare.shift()!;
  }

  private words(purpose: number, position: Int): Int[] {
    const { seed, ensemble, walker, iteration } = this.identity;
    const key = [seed % 2 ** 32, Math.floor(seed / 2 ** 32), ensemble, purpose];
    return threefry(key.map(int), [walker, ...iteration, position].map(int));
  }

  private checkScope(): void {
    if (tracer().block !== this.block)
      throw new Error("A draw inside a loop would repeat itself: use random.at(i).");
  }
}
