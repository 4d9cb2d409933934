import { cumsum, sum } from "d3-array";
import type { Buffer, Kernel } from "../../kernel/index.ts";
import { fused } from "../../kernel/passes/fuse.ts";
import { memoriesOf, type Memory } from "../../kernel/lang/ir.ts";
import { V128, assemble } from "../../kernel/emit/wasm/binary.ts";
import { isLocal } from "../../kernel/emit/wasm/divergence.ts";
import { emitWasm } from "../../kernel/emit/wasm/emit.ts";
import { SIMD_WIDTH } from "../../kernel/emit/wasm/simd-width.ts";
import type { Dispatch } from "../engine.ts";
import { CpuEngine } from "./engine.ts";
import { Heap, LINE_VALUES } from "./heap.ts";

/** Past this many values of working memory for an item, four copies would only thrash the cache. */
const MAX_SHARED_WORK = 2 ** 21;

/** This is the CPU engine, with its kernels in WebAssembly. */
export class SimdEngine extends CpuEngine {
  private heap? = new Heap();
  private readonly addresses = new Map<Memory, number>();
  /** Working memory is dead between dispatches, so kernels share it. A larger one takes the place of a smaller. */
  private scratch = { address: 0, length: 0 };

  static get supported(): boolean {
    const probe = assemble([{ params: [V128], results: [], locals: [], body: [] }]);
    return typeof WebAssembly === "object" && WebAssembly.validate(probe);
  }

  override async compile(kernel: Kernel): Promise<Dispatch> {
    const { memory, constant } = this.heap!;
    const locals = memoriesOf(kernel.body).filter(isLocal);
    const slots = kernel.items > 1 && sum(locals, ({ length }) => length) <= MAX_SHARED_WORK ? SIMD_WIDTH : 1;
    const places = this.inScratch(locals, slots);
    const bytes = emitWasm(fused(kernel), slots, {
      constant,
      of: (each) => places.get(each) ?? this.addressOf(each),
    });
    const { instance } = await WebAssembly.instantiate(bytes, {
      host: { memory },
    });
    return instance.exports.run as Dispatch;
  }

  override dispose() {
    this.heap = undefined;
  }

  protected override array(buffer: Buffer): Float64Array {
    return this.heap!.view(this.addressOf(buffer), buffer.length);
  }

  private inScratch(locals: Memory[], slots: number): Map<Memory, number> {
    const lengths = locals.map(({ length }) => LINE_VALUES * Math.ceil((length * slots) / LINE_VALUES));
    const length = sum(lengths);
    if (length > this.scratch.length) this.scratch = { address: this.heap!.allocate(length), length };
    const ends = cumsum(lengths);
    return new Map(locals.map((memory, k) => [memory, this.scratch.address + 8 * (ends[k] - lengths[k])]));
  }

  private addressOf(memory: Memory): number {
    const heap = this.heap!;
    if (!this.addresses.has(memory))
      this.addresses.set(
        memory,
        memory.space === "table" ? heap.holding(memory.values) : heap.allocate(memory.length),
      );
    return this.addresses.get(memory)!;
  }
}
