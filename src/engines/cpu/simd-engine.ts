import { sum } from "d3-array";
import type { Buffer, Kernel } from "../../kernel/index.ts";
import { fused } from "../../kernel/passes/fuse.ts";
import { memoriesOf, type Memory } from "../../kernel/lang/ir.ts";
import { V128, assemble } from "../../kernel/emit/wasm/binary.ts";
import { isLocal } from "../../kernel/emit/wasm/divergence.ts";
import { emitWasm } from "../../kernel/emit/wasm/emit.ts";
import { SIMD_WIDTH } from "../../kernel/emit/wasm/simd-width.ts";
import type { Dispatch } from "../engine.ts";
import { CpuEngine } from "./engine.ts";
import { Heap } from "./heap.ts";

/** Past this many values of working memory for an item, four copies would only thrash the cache. */
const MAX_SHARED_WORK = 2 ** 21;

/** This is the CPU engine, with its kernels in WebAssembly. */
export class SimdEngine extends CpuEngine {
  private heap? = new Heap();
  private readonly addresses = new Map<Memory, number>();

  static get supported(): boolean {
    const probe = assemble([{ params: [V128], results: [], locals: [], body: [] }]);
    return typeof WebAssembly === "object" && WebAssembly.validate(probe);
  }

  override async compile(kernel: Kernel): Promise<Dispatch> {
    const { memory, constant } = this.heap!;
    const work = sum(memoriesOf(kernel.body).filter(isLocal), ({ length }) => length);
    const slots = kernel.items > 1 && work <= MAX_SHARED_WORK ? SIMD_WIDTH : 1;
    const bytes = emitWasm(fused(kernel), slots, { constant, of: (each) => this.addressOf(each, slots) });
    const { instance } = await WebAssembly.instantiate(bytes, {
      host: { memory },
    });
    return instance.exports.run as Dispatch;
  }

  override dispose() {
    this.heap = undefined;
  }

  protected override array(buffer: Buffer): Float64Array {
    return this.heap!.view(this.addressOf(buffer, 1), buffer.length);
  }

  private addressOf(memory: Memory, slots: number): number {
    if (!this.addresses.has(memory)) {
      const length = memory.length * (isLocal(memory) ? slots : 1);
      this.addresses.set(
        memory,
        memory.space === "table" ? this.heap!.holding(memory.values) : this.heap!.allocate(length),
      );
    }
    return this.addresses.get(memory)!;
  }
}
