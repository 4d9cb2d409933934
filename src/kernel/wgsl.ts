/**
 * Emits a kernel as float32 WGSL. In a team, every lane runs the scalar code and parallel loops are divided among
 * them; the barriers that make this equal to the sequential program are placed here, never by a kernel's author.
 */
import { memoriesOf, walk, type Kernel, type Op, type Operand, type Statement } from "./ir.ts";
import { layOut, type Layout } from "./wgsl-layout.ts";

export interface Shader extends Layout {
  source: string;
  itemsPerWorkgroup: number;
}

const THREADS = 64;
const FLOAT32_MAX = 3.4e38;
const TYPES = { real: "f32", int: "i32", bool: "bool" };

type Template = (a: string, b: string, c: string) => string;

/** The polynomial in `x` whose coefficients are the reciprocals of `divisors`. */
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
  held: (a) => a,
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
  // A constant expression may not be NaN, so this one is made to depend on the lane.
  if (Number.isNaN(x.value)) return "bitcast<f32>(0x7fc00000 | lane)";
  return `f32(${Math.fround(Math.max(-FLOAT32_MAX, Math.min(FLOAT32_MAX, x.value))).toExponential()})`;
}

const teamFunctions = (lanes: number) => `
var<workgroup> partials: array<f32, ${lanes}>;
var<workgroup> whole: f32;
var<workgroup> ballot: i32;

fn total(partial: f32, lane: i32) -> f32 {
  partials[lane] = partial;
  workgroupBarrier();
  if (lane == 0) {
    var s = 0.0;
    for (var i = 0; i < ${lanes}; i++) { s += partials[i]; }
    whole = s;
  }
  return workgroupUniformLoad(&whole);
}

// All lanes hold the same value, but the compiler needs proof before it allows a barrier under it.
fn agreed(value: i32, lane: i32) -> i32 {
  if (lane == 0) { ballot = value; }
  return workgroupUniformLoad(&ballot);
}`;

class Emitter {
  /** Whether some lane may still be reading what the next write would replace. */
  private reading = false;

  constructor(
    private readonly layout: Layout,
    private readonly lanes: number,
  ) {}

  /** `together`: the lanes of a team run this block in step. */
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
      case "ask":
        throw new Error("A shader cannot wait for the host.");
      case "total":
        return `let ${operand(s.to)} = total(${operand(s.value)}, lane);`;
      case "load":
        this.reading ||= s.memory.space !== "table";
        return `let ${operand(s.to)} = ${this.layout.places.get(s.memory)!.element(operand(s.index))};`;
      case "store": {
        const code = `${this.layout.places.get(s.memory)!.element(operand(s.index))} = ${operand(s.value)};`;
        return together ? this.fenced(s, () => `if (lane == 0) { ${code} }`) : code;
      }
      case "branch": {
        const condition = operand(s.condition);
        const test = together && synchronises(s) ? `agreed(i32(${condition}), lane) != 0` : condition;
        const [yes, no] = [s.yes, s.no].map((block) => this.nested(block, together));
        return `if (${test}) {\n${yes}\n} else {\n${no}\n}`;
      }
      case "while": {
        const condition = operand(s.condition);
        return `if (${together ? `agreed(i32(${condition}), lane) == 0` : `!${condition}`}) { break; }`;
      }
      case "loop": {
        const i = operand(s.index);
        if (s.parallel) {
          const head = `for (var ${i} = ${operand(s.from)} + lane; ${i} < ${operand(s.to)}; ${i} += ${this.lanes})`;
          return this.fenced(s, () => `${head} {\n${this.block(s.body, false)}\n}`);
        }
        const [from, to] = [s.from, s.to].map((bound) =>
          together && bound.kind === "name" && synchronises(s)
            ? `agreed(${operand(bound)}, lane)`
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
    // Every barrier makes the lanes wait for each other; its kind says which writes it publishes.
    const barrier = [...spaces].map((space) => `${space}Barrier();\n`).join("");
    const fenced = `${this.reading ? barrier : ""}${code()}\n${barrier}`;
    this.reading = false;
    return fenced;
  }
}

function synchronises(statement: Statement): boolean {
  return [...walk([statement])].some((s) => ["total", "store", "while"].includes(s.kind));
}

/** `lanes` is the size of a team. The uniform holds the dispatch's arguments, and the items that it covers. */
export function emitWgsl(kernel: Kernel, lanes: number): Shader {
  const threads = kernel.team ? lanes : THREADS;
  const layout = layOut(kernel, threads);
  const source = `
struct Dispatch { args: vec4<i32>, first: i32, end: i32 }
@group(0) @binding(0) var<uniform> dispatch: Dispatch;
${layout.moduleDeclarations.join("\n")}
${kernel.team ? teamFunctions(lanes) : ""}

@compute @workgroup_size(${threads})
fn main(@builtin(workgroup_id) group: vec3<u32>, @builtin(local_invocation_index) thread: u32) {
let lane = i32(thread);
let ${operand(kernel.item)} = dispatch.first + i32(group.x)${kernel.team ? "" : ` * ${THREADS} + lane`};
if (${operand(kernel.item)} >= dispatch.end) { return; }
${kernel.args.map((arg, i) => `let ${operand(arg)} = dispatch.args[${i}];`).join("\n")}
${layout.functionDeclarations.join("\n")}
${new Emitter(layout, lanes).block(kernel.body, kernel.team)}
}`;
  return { ...layout, source, itemsPerWorkgroup: kernel.team ? 1 : THREADS };
}
