import type { Buffer, Kernel } from "../../kernel/index.ts";
import { compileJavaScript } from "../../kernel/emit/javascript.ts";
import type { Dispatch, Engine, Values } from "../engine.ts";

/** Compiles each kernel to a JavaScript loop over float64 arrays. */
export class CpuEngine implements Engine {
  readonly id = "cpu";
  readonly description = "CPU, float64";
  /** A plain loop has no use for workgroups. */
  readonly maxSingleThreadLength = Infinity;
  private readonly arrays = new Map<Buffer, Float64Array>();

  async compile(kernel: Kernel): Promise<Dispatch> {
    return compileJavaScript(kernel, (buffer) => this.array(buffer));
  }

  write(buffer: Buffer, values: Values) {
    this.array(buffer).set(values);
  }

  async read(buffer: Buffer, length = buffer.length) {
    return this.array(buffer).slice(0, length);
  }

  async readColumns(buffer: Buffer, width: number, rows: number, columns: number[]) {
    const values = this.array(buffer);
    const result = new Float32Array(rows * columns.length);
    columns.forEach((column, k) => {
      for (let row = 0; row < rows; row++) result[row * columns.length + k] = values[row * width + column];
    });
    return result;
  }

  dispose() {
    this.arrays.clear();
  }

  protected array(buffer: Buffer): Float64Array {
    if (!this.arrays.has(buffer)) this.arrays.set(buffer, new Float64Array(buffer.length));
    return this.arrays.get(buffer)!;
  }
}
