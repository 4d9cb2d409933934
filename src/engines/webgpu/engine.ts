import * as tf from "@tensorflow/tfjs-core";
import { fused } from "../../kernel/passes/fuse.ts";
import { memoriesOf, workOf, type Buffer, type Kernel } from "../../kernel/lang/ir.ts";
import { emitWgsl, type Shader } from "../../kernel/emit/wgsl.ts";
import { BUFFER_LIMIT, DeviceLost, OutOfMemory, type Dispatch, type Engine, type Values } from "../engine.ts";
import { acquireGpu, type Gpu } from "./device.ts";
import { DISPATCH_BYTES, DispatchQueue, WORK_PER_SUBMISSION } from "./queue.ts";

const MAX_WORKGROUPS = 65535;
const NUDGE_MS = 5;
const SCRATCH_FLOATS = BUFFER_LIMIT / 2;

/** Runs each kernel as one fused float32 shader on the TensorFlow.js device. */
export class WebGpuEngine implements Engine {
  readonly id = "webgpu";
  private readonly queue: DispatchQueue;
  private readonly buffers = new Map<Buffer, GPUBuffer>();
  private readonly owned: GPUBuffer[] = [];

  static async open(
    adapter: GPUAdapter,
    description: string,
    sizes: { workgroupSize: number; maxSingleThreadLength: number },
  ) {
    return new WebGpuEngine(
      await acquireGpu(adapter),
      description,
      sizes.workgroupSize,
      sizes.maxSingleThreadLength,
    );
  }

  private constructor(
    readonly gpu: Gpu,
    readonly description: string,
    private readonly workgroupSize: number,
    readonly maxSingleThreadLength: number,
  ) {
    this.queue = new DispatchQueue(gpu.device);
    this.owned.push(this.queue.uniforms);
  }

  async compile(kernel: Kernel): Promise<Dispatch> {
    const shader = emitWgsl(fused(kernel), this.workgroupSize);
    const workPerItem = workOf(kernel.body);
    // A large dispatch is cut into slices, which keeps it within the limits on time, workgroups and scratch.
    const slice = Math.min(
      kernel.items,
      MAX_WORKGROUPS * shader.itemsPerWorkgroup,
      Math.ceil(WORK_PER_SUBMISSION / workPerItem),
      Math.max(1, Math.floor(SCRATCH_FLOATS / shader.scratch)) * shader.itemsPerWorkgroup,
    );
    const { layout, bindings } = this.bind(kernel, shader, slice);
    const { device } = this.gpu;
    const pipeline = await this.guarded(() =>
      device.createComputePipelineAsync({
        label: kernel.label,
        layout: device.createPipelineLayout({ bindGroupLayouts: [layout] }),
        compute: { module: device.createShaderModule({ label: kernel.label, code: shader.source }) },
      }),
    );
    const program = { pipeline, bindings, workPerItem, itemsPerWorkgroup: shader.itemsPerWorkgroup };
    return (...args) => {
      for (let first = 0; first < kernel.items; first += slice) {
        this.queue.push(program, args, first, Math.min(kernel.items, first + slice));
      }
    };
  }

  write(buffer: Buffer, values: Values) {
    this.queue.submit();
    this.gpu.device.queue.writeBuffer(this.storage(buffer), 0, new Float32Array(values));
  }

  async read(buffer: Buffer, length = buffer.length) {
    if (length === 0) return new Float32Array();
    this.queue.submit();
    const { device } = this.gpu;
    const staging = device.createBuffer({
      size: length * 4,
      usage: GPUBufferUsage.MAP_READ | GPUBufferUsage.COPY_DST,
    });
    const encoder = device.createCommandEncoder();
    encoder.copyBufferToBuffer(this.storage(buffer), 0, staging, 0, length * 4);
    device.queue.submit([encoder.finish()]);
    try {
      await this.guarded(() => staging.mapAsync(GPUMapMode.READ));
      return new Float32Array(staging.getMappedRange().slice(0));
    } finally {
      staging.destroy();
    }
  }

  readColumns(buffer: Buffer, width: number, rows: number, columns: number[]) {
    this.queue.submit();
    return this.guarded(async () => {
      // The tensor is a view of the live buffer, made afresh because a tensor caches what it has read.
      const picked = tf.tidy(() => {
        const ensemble = tf.tensor(
          { buffer: this.storage(buffer), zeroCopy: true },
          [rows, width],
          "float32",
        );
        return tf.gather(ensemble, tf.tensor1d(columns, "int32"), 1);
      });
      return picked.data<"float32">().finally(() => picked.dispose());
    });
  }

  dispose() {
    this.queue.submit();
    for (const buffer of this.owned.splice(0)) buffer.destroy();
    this.buffers.clear();
  }

  private bind(kernel: Kernel, shader: Shader, slice: number) {
    const { device } = this.gpu;
    const written = memoriesOf(kernel.body, "store");
    const storage = shader.buffers.map((buffer) => ({
      buffer: this.storage(buffer),
      writes: written.includes(buffer),
    }));
    if (shader.constants.length > 0) {
      const buffer = this.allocate("constants", shader.constants.length);
      device.queue.writeBuffer(buffer, 0, shader.constants);
      storage.push({ buffer, writes: false });
    }
    const scratch = shader.scratch * Math.ceil(slice / shader.itemsPerWorkgroup);
    if (scratch > 0) storage.push({ buffer: this.allocate("scratch", scratch), writes: true });

    const kinds: GPUBufferBindingLayout[] = [
      { type: "uniform", hasDynamicOffset: true },
      ...storage.map(({ writes }) => ({
        type: writes ? ("storage" as const) : ("read-only-storage" as const),
      })),
    ];
    const resources = [
      { buffer: this.queue.uniforms, size: DISPATCH_BYTES },
      ...storage.map(({ buffer }) => ({ buffer })),
    ];
    const layout = device.createBindGroupLayout({
      entries: kinds.map((buffer, binding) => ({ binding, visibility: GPUShaderStage.COMPUTE, buffer })),
    });
    const entries = resources.map((resource, binding) => ({ binding, resource }));
    return { layout, bindings: device.createBindGroup({ layout, entries }) };
  }

  private storage(buffer: Buffer): GPUBuffer {
    if (!this.buffers.has(buffer)) this.buffers.set(buffer, this.allocate(buffer.label, buffer.length));
    return this.buffers.get(buffer)!;
  }

  private allocate(label: string, length: number): GPUBuffer {
    const usage = GPUBufferUsage.STORAGE | GPUBufferUsage.COPY_SRC | GPUBufferUsage.COPY_DST;
    const buffer = this.gpu.device.createBuffer({ label, size: length * 4, usage });
    this.owned.push(buffer);
    return buffer;
  }

  /** WebGPU reports faults out of band, and would otherwise hand back zeros as if they were results. */
  private async guarded<T>(operation: () => Promise<T>): Promise<T> {
    // Firefox looks for finished work only ten times a second, or when more is submitted.
    const nudging = setInterval(() => this.gpu.device.queue.submit([]), NUDGE_MS);
    const [outcome] = await Promise.allSettled([operation()]);
    clearInterval(nudging);
    // News of a lost device or a shader error can arrive after the operation that it spoiled.
    if (outcome.status === "rejected") await new Promise((resolve) => setTimeout(resolve, 100));
    if (this.gpu.lost) throw new DeviceLost(this.gpu.lost);
    if (this.gpu.error instanceof GPUOutOfMemoryError) throw new OutOfMemory(this.gpu.error.message);
    if (this.gpu.error) throw new Error(`WebGPU failed: ${this.gpu.error.message} Try engine=cpu.`);
    if (outcome.status === "rejected") throw outcome.reason;
    return outcome.value;
  }
}
