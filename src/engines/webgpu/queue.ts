import { ARGUMENT_COUNT } from "../../kernel/lang/ir.ts";

/** A submission of this many operations takes tens of milliseconds on an integrated GPU, far from a driver reset. */
export const WORK_PER_SUBMISSION = 2 ** 30;
export const DISPATCH_BYTES = 32;
const SLOT_WORDS = 64;
const SLOTS = 1024;

export interface Pipeline {
  pipeline: GPUComputePipeline;
  bindings: GPUBindGroup;
  itemsPerWorkgroup: number;
  workPerItem: number;
}

/** Gathers many dispatches into one submission, each with its arguments in its own slot of a uniform buffer. */
export class DispatchQueue {
  readonly uniforms: GPUBuffer;
  private readonly slots = new Int32Array(SLOTS * SLOT_WORDS);
  private readonly offset = new Uint32Array(1);
  private open?: { encoder: GPUCommandEncoder; pass: GPUComputePassEncoder; current?: Pipeline };
  private count = 0;
  private work = 0;

  constructor(private readonly device: GPUDevice) {
    const usage = GPUBufferUsage.UNIFORM | GPUBufferUsage.COPY_DST;
    this.uniforms = device.createBuffer({ size: this.slots.byteLength, usage });
  }

  /** Queues the items from `first` up to `end`. */
  push(program: Pipeline, args: number[], first: number, end: number): void {
    const work = (end - first) * program.workPerItem;
    if (this.count === SLOTS || this.work + work > WORK_PER_SUBMISSION) this.submit();
    if (!this.open) {
      const encoder = this.device.createCommandEncoder();
      this.open = { encoder, pass: encoder.beginComputePass() };
    }
    const slot = this.count++ * SLOT_WORDS;
    this.slots.set(args, slot);
    this.slots[slot + ARGUMENT_COUNT] = first;
    this.slots[slot + ARGUMENT_COUNT + 1] = end;
    this.offset[0] = slot * 4;
    this.work += work;

    const { pass } = this.open;
    if (this.open.current !== program) pass.setPipeline(program.pipeline);
    this.open.current = program;
    pass.setBindGroup(0, program.bindings, this.offset, 0, 1);
    pass.dispatchWorkgroups(Math.ceil((end - first) / program.itemsPerWorkgroup));
  }

  submit(): void {
    if (!this.open) return;
    this.open.pass.end();
    this.device.queue.writeBuffer(this.uniforms, 0, this.slots, 0, this.count * SLOT_WORDS);
    this.device.queue.submit([this.open.encoder.finish()]);
    this.open = undefined;
    this.count = this.work = 0;
  }
}
