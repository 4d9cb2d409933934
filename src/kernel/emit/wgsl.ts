/**
 * Emits a kernel as float32 WGSL. In a workgroup, every thread runs the scalar code and parallel loops are divided
 * among them; the barriers that make this equal to the sequential program are placed here, never by a kernel's author.
 */
import { memoriesOf, walk, type Kernel, type Op, type Operand, type Statement } from "../lang/ir.ts";
import { layOut, type BindingLayout } from "./wgsl-layout.ts";

export interface Shader extends BindingLayout {
  source: string;
  itemsPerWorkgroup: number;
}

const THREADS = 64;
export const FLOAT32_MAX = 3.4e38;
const TYPES = { real: "f32", int: "i32", bool: "bool" };

type Template = (a: string, b: string, c: string) => string;

/** Writes the polynomial in `x` whose coefficients are the reciprocals of `divisors`. */
const horner = (x: string, divisors: number[]) =>
  divisors.map((divisor) => `1.0 / ${divisor}.0`).reduceRight((rest, term) => `(${term} + ${x} * ${rest})`);

const OPS: Record<Op, Template> = {
  add: (a, b) => `${a} + ${b}`,
  sub: (a, b) => `${a} - ${b}`,
  mul: (a, b) => `${a} * ${b}`,
  div: (a, b) => `${a} / ${b}`,
  mod: (a, b) => `${a} % ${b}`,
  min: (a, b) => `min(${a}, ${b})`,
  max: (a, b) => `max(${a}, ${b})`,
  neg: (a) => `-${a}`,
  abs: (a) => `abs(${a})`,
  sqrt: (a) => `sqrt(${a})`,
  exp: (a) => `exp(${a})`,
  log: (a) => `log(${a})`,
  // WGSL has neither of these. Near 0, series in z = a / (2 + a) and in a are good to float32.
  log1p: (a) => {
    const z = `(${a} / (2.0 + ${a}))`;
    return `select(log(1.0 + ${a}), 2.0 * ${z} * ${horner(`(${z} * ${z})`, [1, 3, 5, 7])}, abs(${a}) < 0.25)`;
  },
  expm1: (a) => `select(exp(${a}) - 1.0, ${a} * ${horner(a, [1, 2, 6, 24, 120, 720])}, abs(${a}) < 0.25)`,
  atan: (a) => `atan(${a})`,
  floor: (a) => `floor(${a})`,
  expOfNegative: (a) => `exp(${a})`,
  stopGradient: (a) => a,
  sin: (a) => `sin(${a})`,
  cos: (a) => `cos(${a})`,
  xor: (a, b) => `${a} ^ ${b}`,
  shiftRight: (a, b) => `i32(u32(${a}) >> u32(${b}))`,
  rotateLeft: (a, b) => `i32((u32(${a}) << u32(${b})) | (u32(${a}) >> u32(32 - ${b})))`,
  less: (a, b) => `(${a}) < (${b})`,
  lessEqual: (a, b) => `${a} <= ${b}`,
  equal: (a, b) => `${a} == ${b}`,
  and: (a, b) => `${a} & ${b}`,
  or: (a, b) => `${a} | ${b}`,
  not: (a) => `!${a}`,
  finite: (a) => `(bitcast<u32>(${a}) & 0x7f800000u) != 0x7f800000u`,
  select: (a, b, c) => `select(${c}, ${b}, ${a})`,
  toReal: (a) => `f32(${a})`,
  toInt: (a) => `i32(${a})`,
  copy: (a) => a,
};

function operand(x: Operand): string {
  if (x.kind === "name") return `v${x.id}`;
  if (x.type === "bool") return String(x.value !== 0);
  if (x.type === "int") return x.value < 0 ? `i32(${x.value})` : `${x.value}i`;
  // A constant expression may not be NaN, so this one is made to depend on the thread.
  if (Number.isNaN(x.value)) return "bitcast<f32>(0x7fc00000 | thread)";
  return `f32(${Math.fround(Math.max(-FLOAT32_MAX, Math.min(FLOAT32_MAX, x.value))).toExponential()})`;
}

const workgroupFunctions = (workgroupSize: number) => `
var<workgroup> partials: array<f32, ${workgroupSize}>;
var<workgroup> whole: f32;
var<workgroup> shared_value: i32;

fn total(partial: f32, thread: i32) -> f32 {
  partials[thread] = partial;
  workgroupBarrier();
  if (thread == 0) {
    var s = 0.0;
    for (var i = 0; i < ${workgroupSize}; i++) { s += partials[i]; }
    whole = s;
  }
  return workgroupUniformLoad(&whole);
}

// All lanes hold the same value, but the compiler needs proof before it allows a barrier under it.
fn broadcast(value: i32, thread: i32) -> i32 {
  if (thread == 0) { shared_value = value; }
  return workgroupUniformLoad(&shared_value);
}`;

class Emitter {
  /** This says whether some thread may still be reading what the next write would replace. */
  private reading = false;

  constructor(
    private readonly layout: BindingLayout,
    private readonly workgroupSize: number,
  ) {}

  /** With `together`, the threads of a workgroup run this block in step. */
  block(statements: Statement[], together: boolean): string {
    return statements.map((statement) => this.statement(statement, together)).join("\n");
  }

  private statement(s: Statement, together: boolean): string {
    switch (s.kind) {
      case "let": {
        const [a, b, c] = s.args.map(operand);
        return `let ${operand(s.to)} = ${OPS[s.op](a, b, c)};`;
      }
      case "declare":
        return `var ${operand(s.to)}: ${TYPES[s.to.type]} = ${operand(s.value)};`;
      case "assign":
        return `${operand(s.to)} = ${operand(s.value)};`;
      case "increment":
        return `${operand(s.to)} += ${operand(s.value)};`;
      case "hostCall":
        throw new Error("A shader cannot wait for the host.");
      case "total":
        return `let ${operand(s.to)} = total(${operand(s.value)}, thread);`;
      case "load":
        this.reading ||= s.memory.space !== "table";
        return `let ${operand(s.to)} = ${this.layout.places.get(s.memory)!.element(operand(s.index))};`;
      case "store": {
        const code = `${this.layout.places.get(s.memory)!.element(operand(s.index))} = ${operand(s.value)};`;
        return together ? this.fenced(s, () => `if (thread == 0) { ${code} }`) : code;
      }
      case "branch": {
        const condition = operand(s.condition);
        const test = together && synchronises(s) ? `broadcast(i32(${condition}), thread) != 0` : condition;
        const [yes, no] = [s.yes, s.no].map((block) => this.nested(block, together));
        return `if (${test}) {\n${yes}\n} else {\n${no}\n}`;
      }
      case "while": {
        const condition = operand(s.condition);
        return `if (${together ? `broadcast(i32(${condition}), thread) == 0` : `!${condition}`}) { break; }`;
      }
      case "loop": {
        const i = operand(s.index);
        if (s.parallel) {
          const head = `for (var ${i} = ${operand(s.from)} + thread; ${i} < ${operand(s.to)}; ${i} += ${this.workgroupSize})`;
          return this.fenced(s, () => `${head} {\n${this.block(s.body, false)}\n}`);
        }
        const [from, to] = [s.from, s.to].map((bound) =>
          together && bound.kind === "name" && synchronises(s)
            ? `broadcast(${operand(bound)}, thread)`
            : operand(bound),
        );
        const body = this.nested(s.body, together);
        // A compiler that sees a literal bound drops its guards against endless loops and stray indices.
        if (s.to.kind === "constant") return `for (var ${i} = ${from}; ${i} < ${to}; ${i}++) {\n${body}\n}`;
        return `let ${i}_end = ${to};\nfor (var ${i} = ${from}; ${i} < ${i}_end; ${i}++) {\n${body}\n}`;
      }
    }
  }

  /** A block that may run any number of times, so nothing is known on the way in or out. */
  private nested(statements: Statement[], together: boolean): string {
    this.reading = true;
    const code = this.block(statements, together);
    this.reading = true;
    return code;
  }

  private fenced(statement: Statement, code: () => string): string {
    const spaces = new Set(
      memoriesOf([statement], "store").map((memory) => this.layout.places.get(memory)!.space),
    );
    spaces.delete("function");
    if (spaces.size === 0) return code();
    // Every barrier makes the threads wait for each other; its kind says which writes it publishes.
    const barrier = [...spaces].map((space) => `${space}Barrier();\n`).join("");
    const fenced = `${this.reading ? barrier : ""}${code()}\n${barrier}`;
    this.reading = false;
    return fenced;
  }
}

function synchronises(statement: Statement): boolean {
  return [...walk([statement])].some((s) => ["total", "store", "while"].includes(s.kind));
}

/** `workgroupSize` is the size of a workgroup. The uniform holds the dispatch's arguments, and the items that it covers. */
export function emitWgsl(kernel: Kernel, workgroupSize: number): Shader {
  const threads = kernel.workgroup ? workgroupSize : THREADS;
  const layout = layOut(kernel, threads);
  const source = `
struct Dispatch { args: vec4<i32>, first: i32, end: i32 }
@group(0) @binding(0) var<uniform> dispatch: Dispatch;
${layout.moduleDeclarations.join("\n")}
${kernel.workgroup ? workgroupFunctions(workgroupSize) : ""}

@compute @workgroup_size(${threads})
fn main(@builtin(workgroup_id) group: vec3<u32>, @builtin(local_invocation_index) local_index: u32) {
let thread = i32(local_index);
let ${operand(kernel.item)} = dispatch.first + i32(group.x)${kernel.workgroup ? "" : ` * ${THREADS} + thread`};
if (${operand(kernel.item)} >= dispatch.end) { return; }
${kernel.args.map((arg, i) => `let ${operand(arg)} = dispatch.args[${i}];`).join("\n")}
${layout.functionDeclarations.join("\n")}
${new Emitter(layout, workgroupSize).block(kernel.body, kernel.workgroup)}
}`;
  return { ...layout, source, itemsPerWorkgroup: kernel.workgroup ? 1 : THREADS };
}
