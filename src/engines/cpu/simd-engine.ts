import { sum } from "d3-array";
import type { Buffer, Kernel } from "../../kernel/index.ts";
import { fused } from "../../kernel/fuse.ts";
import { memoriesOf, type Memory } from "../../kernel/ir.ts";
import { V128, assemble } from "../../kernel/wasm/binary.ts";
import { isLocal } from "../../kernel/wasm/divergence.ts";
import { emitWasm } from "../../kernel/wasm/emit.ts";
import { LANES } from "../../kernel/wasm/lanes.ts";
import type { Dispatch } from "../engine.ts";
import { CpuEngine } from "./engine.ts";
import { Heap } from "./heap.ts";

/** Values of an item's working memory. Past this, four copies would only thrash the cache. */
const MOST_SHARED_WORK = 2 ** 21;

/** The CPU engine, with its kernels in WebAssembly. */
export class SimdEngine extends CpuEngine {
  private heap? = new Heap();
  private readonly addresses = new Map<Memory, number>();

  static get supported(): boolean {
    const probe = assemble([], [{ params: [V128], results: [], locals: [], body: [] }]);
    return typeof WebAssembly === "object" && WebAssembly.validate(probe);
  }

  override async compile(kernel: Kernel): Promise<Dispatch> {
    const { memory, constant } = this.heap!;
    const work = sum(memoriesOf(kernel.body).filter(isLocal), ({ length }) => length);
    const lanes = kernel.items > 1 && work <= MOST_SHARED_WORK ? LANES : 1;
    const bytes = emitWasm(fused(kernel), lanes, { constant, of: (each) => this.addressOf(each, lanes) });
    const { instance } = await WebAssembly.instantiate(bytes, {
      host: { memory },
      Math: Math as unknown as WebAssembly.ModuleImports,
    });
    return instance.exports.run as Dispatch;
  }

  override dispose() {
    this.heap = undefined;
  }

  protected override array(buffer: Buffer): Float64Array {
    return this.heap!.view(this.addressOf(buffer, 1), buffer.length);
  }

  private addressOf(memory: Memory, lanes: number): number {
    if (!this.addresses.has(memory)) {
      const length = memory.length * (isLocal(memory) ? lanes : 1);
      this.addresses.set(
        memory,
        memory.space === "table" ? this.heap!.holding(memory.values) : this.heap!.allocate(length),
      );
    }
    return this.addresses.get(memory)!;
  }
}
