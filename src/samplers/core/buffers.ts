import { buffer, real, variable, type Buffer, type Int } from "../../kernel/index.ts";
import type { Target } from "../../targets/target.ts";
import { Arena, locals } from "../../kernel/lang/arena.ts";
import { PointBuffer, type Vectors } from "./point.ts";
import type { Shape } from "./shape.ts";
import { STATUS_WIDTH } from "./status.ts";

/** This is a buffer whose blocks each hold an equal part for every ensemble, in the ensembles' order. */
export type Blocked = Pick<Arena, "buffer" | "blocks">;

/** This is the state of all the ensembles on the engine. */
export class EnsembleBuffers {
  readonly lengths: Vectors<number>;
  readonly positions: Buffer;
  readonly status: Buffer;
  /** This holds each walker's gradient and residuals. */
  readonly cache: Buffer;
  private readonly auxiliaries: EnsembleBuffers[] = [];

  constructor(
    private readonly target: Target,
    private readonly shape: Shape,
    /** A sampler reserves here what it carries from one iteration to the next. */
    readonly state = new Arena("sampler's state"),
    /** It reserves here what it passes between the kernels of one iteration. */
    readonly work = new Arena("sampler's working memory"),
  ) {
    const dim = target.names.length;
    const count = shape.ensembles * shape.walkers;
    this.lengths = {
      x: dim,
      gradient: shape.gradients ? dim : 0,
      residuals: shape.residuals ? target.residuals!.count : 0,
    };
    this.positions = buffer("positions", count * dim);
    this.status = buffer("status", count * STATUS_WIDTH);
    this.cache = buffer("gradients and residuals", count * (this.lengths.gradient + this.lengths.residuals));
  }

  /** Reserves further walkers, which share these arenas and are checkpointed with them. */
  auxiliary(shape: Shape): EnsembleBuffers {
    const buffers = new EnsembleBuffers(this.target, shape, this.state, this.work);
    this.auxiliaries.push(buffers);
    return buffers;
  }

  /** Lists the buffers that a checkpoint must hold. */
  get persistent(): Blocked[] {
    const walkers = [this, ...this.auxiliaries]
      .flatMap(({ positions, status, cache }) => [positions, status, cache])
      .map((whole): Blocked => ({ buffer: whole, blocks: [[0, whole.length]] }));
    return [...walkers, this.state].filter((each) => each.buffer.length > 0);
  }

  /** Makes room for one point inside the kernel that is being traced. */
  localPoint(): PointBuffer {
    return new PointBuffer(locals(this.lengths), variable(real(0)));
  }

  /** Reserves for each walker a point that outlasts a kernel, and further fields. */
  proposalBuffers<Field extends string>(lengths: Record<Field, number>) {
    const { ensembles, walkers } = this.shape;
    const records = this.work.records(ensembles * walkers, { ...this.lengths, value: 1, ...lengths });
    return ({ row }: { row: Int }) => {
      const fields = records(row);
      return { ...fields, point: new PointBuffer(fields, fields.value.cell()) };
    };
  }
}
