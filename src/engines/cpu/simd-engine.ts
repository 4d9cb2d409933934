import { cumsum, sum } from "d3-array";
import { buffer, kernel, view, type Buffer, type Kernel, type hostFunction } from "../../kernel/index.ts";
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

  /** This is `hostFunction` in WebAssembly. It is slower to make, and quicker for long code, which JavaScript does not optimise. */
  static hostFunction: typeof hostFunction = (inputs, outputs, body) => {
    const engine = new SimdEngine();
    const x = buffer("input", inputs);
    const out = buffer("output", outputs);
    const bytes = engine.emitted(
      kernel({ label: "host function", items: 1 }, () => body(view(x), view(out))),
    );
    const { exports } = new WebAssembly.Instance(new WebAssembly.Module(bytes), {
      host: { memory: engine.heap!.memory },
    });
    return (values) => {
      engine.array(x).set(values);
      (exports.run as Dispatch)(0, 0, 0, 0);
      return engine.array(out).slice();
    };
  };

  override async compile(traced: Kernel): Promise<Dispatch> {
    const { instance } = await WebAssembly.instantiate(this.emitted(traced), {
      host: { memory: this.heap!.memory },
    });
    return instance.exports.run as Dispatch;
  }

  override dispose() {
    this.heap = undefined;
  }

  protected override array(of: Buffer): Float64Array {
    return this.heap!.view(this.addressOf(of), of.length);
  }

  private emitted(traced: Kernel): Uint8Array<ArrayBuffer> {
    const locals = memoriesOf(traced.body).filter(isLocal);
    const slots = traced.items > 1 && sum(locals, ({ length }) => length) <= MAX_SHARED_WORK ? SIMD_WIDTH : 1;
    const places = this.inScratch(locals, slots);
    const { constant } = this.heap!;
    return emitWasm(fused(traced), slots, {
      constant,
      of: (each) => places.get(each) ?? this.addressOf(each),
    });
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
