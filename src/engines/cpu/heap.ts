const PAGE = 2 ** 16;
/** A cache line holds this many values. */
export const LINE_VALUES = 8;
const LINE = 8 * LINE_VALUES;
const POOL = 512;

/**
 * This is one WebAssembly memory, handed out and never taken back. Addresses are in bytes, and lengths in float64
 * values.
 */
export class Heap {
  readonly memory = new WebAssembly.Memory({ initial: 1 });
  private top = 0;
  private pool = { next: 0, end: 0 };
  private readonly constants = new Map<number, number>();

  /** A stray index may read as far again past the end, so that much is mapped too. Untouched pages cost nothing. */
  allocate(length: number): number {
    const address = this.top;
    this.top += LINE * Math.ceil((8 * length) / LINE);
    const missing = this.top + 8 * length + LINE - this.memory.buffer.byteLength;
    if (missing > 0) this.memory.grow(Math.ceil(missing / PAGE) + 16);
    return address;
  }

  /** The view is good until the next allocation. */
  view(address: number, length: number): Float64Array {
    return new Float64Array(this.memory.buffer, address, length);
  }

  holding(values: Float64Array): number {
    const address = this.allocate(values.length);
    this.view(address, values.length).set(values);
    return address;
  }

  constant = (value: number): number => {
    if (!this.constants.has(value)) {
      if (this.pool.next === this.pool.end) {
        const next = this.allocate(POOL);
        this.pool = { next, end: next + 8 * POOL };
      }
      this.view(this.pool.next, 1)[0] = value;
      this.constants.set(value, this.pool.next);
      this.pool.next += 8;
    }
    return this.constants.get(value)!;
  };
}
