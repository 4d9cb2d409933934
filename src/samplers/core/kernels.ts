import { int, kernel, type Int, type Kernel } from "../../kernel/index.ts";
import type { Shape } from "./shape.ts";
import { Group, Walker, type PassArguments, type WalkerSource } from "./walker.ts";

/** Up to this many values in an ensemble, a single thread is quicker than a workgroup. */
const SMALL_ENSEMBLE = 48;

/** Makes kernels over walkers or ensembles, and finds walkers inside them. */
export class KernelBuilder {
  private readonly shape: Shape;

  constructor(readonly source: WalkerSource) {
    this.shape = source.shape;
  }

  /** Makes a kernel over every walker, or over the group that its pass names. */
  perWalker(
    label: string,
    who: "all" | "group",
    body: (walker: Walker, pass: PassArguments) => void,
  ): Kernel {
    const size = this.shape.walkers / (who === "group" ? this.shape.groups : 1);
    return kernel(
      { label, items: this.shape.ensembles * size, workgroup: this.shape.workgroup },
      (item, args) => {
        const pass = this.passArguments(args);
        const index = item.mod(size).add(who === "group" ? pass.group.mul(size) : 0);
        body(new Walker(this.source, item.div(size), index), pass);
      },
    );
  }

  /** Makes a kernel that gives each ensemble a workgroup, or one for each of its `parts`. */
  perEnsemble(
    label: string,
    body: (ensemble: Int, pass: PassArguments, part: Int) => void,
    parts = 1,
  ): Kernel {
    const { ensembles, walkers } = this.shape;
    return kernel(
      {
        label,
        items: ensembles * parts,
        workgroup: walkers * this.source.buffers.lengths.x > SMALL_ENSEMBLE,
      },
      (item, args) => body(item.div(parts), this.passArguments(args), item.mod(parts)),
    );
  }

  everyone(ensemble: Int): Group {
    return new Group(this.source, ensemble, int(0), this.shape.walkers);
  }

  /** Gives the walkers that move in a pass. */
  moving(ensemble: Int, { group }: PassArguments): Group {
    const size = this.shape.walkers / this.shape.groups;
    return new Group(this.source, ensemble, group.mul(size), size);
  }

  /** Gives the walkers that rest in a pass. `mover` is the one that picks partners from them. */
  resting(ensemble: Int, { group }: PassArguments, mover?: Walker): Group {
    const { walkers, groups } = this.shape;
    return new Group(
      this.source,
      ensemble,
      group
        .add(1)
        .mod(groups)
        .mul(walkers / groups),
      this.restingCount,
      mover,
    );
  }

  get restingCount(): number {
    return this.shape.walkers - this.shape.walkers / this.shape.groups;
  }

  walker(ensemble: Int, index: Int): Walker {
    return new Walker(this.source, ensemble, index);
  }

  passArguments([low, high, group, stage]: Int[]): PassArguments {
    const warm = () => high.eq(0).and(low.ge(0)).and(low.lt(this.shape.warmup));
    return { iteration: [low, high], group, stage, warm };
  }
}
