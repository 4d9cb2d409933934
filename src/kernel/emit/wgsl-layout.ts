/** Decides where each of a kernel's memories lives on a GPU, within WebGPU's default limits. */
import { memoriesOf, type Buffer, type Kernel, type Memory } from "../lang/ir.ts";

/** This is 16 KB of workgroup memory in floats, less what reductions use. */
const WORKGROUP_FLOATS = 4096 - 320;

/** WGSL promises a function only 8 KB of variables, and its scalars need some. */
const FUNCTION_FLOATS = 2048 - 256;

export interface Place {
  space: "function" | "workgroup" | "storage";
  /** Gives the WGSL for the element at `index`. */
  element(index: string): string;
}

export interface BindingLayout {
  places: Map<Memory, Place>;
  /** These are bound from binding 1 on, followed by the constants and the scratch where there are any. */
  buffers: Buffer[];
  /** All the tables, end to end. */
  constants: Float32Array<ArrayBuffer>;
  /** Each workgroup needs this many floats of storage for the working memory that fits nowhere else. */
  scratch: number;
  moduleDeclarations: string[];
  functionDeclarations: string[];
}

export function layOut(kernel: Kernel, threads: number): BindingLayout {
  const places = new Map<Memory, Place>();
  const written = memoriesOf(kernel.body, "store");
  const buffers: Buffer[] = [];
  const tables: Float64Array[] = [];
  const moduleDeclarations: string[] = [];
  const functionDeclarations: string[] = [];
  let bindings = 0;
  let constantCount = 0;
  let functionFloats = 0;
  let workgroupFloats = 0;
  let scratch = 0;
  const bind = (name: string, access: string) =>
    moduleDeclarations.push(`@group(0) @binding(${++bindings}) var<storage, ${access}> ${name}: array<f32>;`);
  const place = (memory: Memory, space: Place["space"], array: string, offset = "") =>
    places.set(memory, { space, element: (index) => `${array}[${offset}${index}]` });

  // Small arrays come first, so that the most of them fit in the workgroup.
  memoriesOf(kernel.body)
    .sort((a, b) => a.length - b.length)
    .forEach((memory, i) => {
      const name = `m${i}`;
      const type = `array<f32, ${memory.length}>`;
      if (memory.space === "buffer") {
        buffers.push(memory);
        bind(name, written.includes(memory) ? "read_write" : "read");
        place(memory, "storage", name);
      } else if (memory.space === "table") {
        place(memory, "storage", "constants", `${constantCount} + `);
        tables.push(memory.values);
        constantCount += memory.length;
      } else if (memory.space === "private" && functionFloats + memory.length <= FUNCTION_FLOATS) {
        functionDeclarations.push(`var ${name}: ${type};`);
        place(memory, "function", name);
        functionFloats += memory.length;
      } else if (memory.space === "private") {
        // The memory is interleaved, so that neighbouring threads read neighbouring addresses. No other thread sees it.
        place(memory, "function", "scratch", `slab + ${scratch} + thread + ${threads} * `);
        scratch += threads * memory.length;
      } else if (workgroupFloats + memory.length <= WORKGROUP_FLOATS) {
        moduleDeclarations.push(`var<workgroup> ${name}: ${type};`);
        place(memory, "workgroup", name);
        workgroupFloats += Math.ceil(memory.length / 4) * 4;
      } else {
        place(memory, "storage", "scratch", `slab + ${scratch} + `);
        scratch += memory.length;
      }
    });

  if (constantCount > 0) bind("constants", "read");
  if (scratch > 0) {
    bind("scratch", "read_write");
    functionDeclarations.push(`let slab = i32(group.x) * ${scratch};`);
  }
  const constants = new Float32Array(constantCount);
  tables.reduce((offset, values) => (constants.set(values, offset), offset + values.length), 0);
  return { places, buffers, constants, scratch, moduleDeclarations, functionDeclarations };
}
