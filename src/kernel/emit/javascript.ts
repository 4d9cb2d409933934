/** Compiles a kernel to a float64 JavaScript function. Only numbers and generated names reach the source. */
import {
  memoriesOf,
  type Buffer,
  type Kernel,
  type Memory,
  type Op,
  type Operand,
  type Statement,
  type Type,
} from "../lang/ir.ts";

export type Dispatch = (a: number, b: number, c: number, d: number) => void;

type Template = (a: string, b: string, c: string) => string;

const OPS: Record<Op, Template> = {
  add: (a, b) => `${a} + ${b}`,
  sub: (a, b) => `${a} - ${b}`,
  mul: (a, b) => `${a} * ${b}`,
  div: (a, b) => `${a} / ${b}`,
  mod: (a, b) => `${a} % ${b}`,
  min: (a, b) => `${a} < ${b} ? ${a} : ${b}`,
  max: (a, b) => `${a} > ${b} ? ${a} : ${b}`,
  neg: (a) => `-${a}`,
  abs: (a) => `Math.abs(${a})`,
  sqrt: (a) => `Math.sqrt(${a})`,
  exp: (a) => `Math.exp(${a})`,
  expOfNegative: (a) => `Math.exp(${a})`,
  log: (a) => `Math.log(${a})`,
  expm1: (a) => `Math.expm1(${a})`,
  log1p: (a) => `Math.log1p(${a})`,
  atan: (a) => `Math.atan(${a})`,
  floor: (a) => `Math.floor(${a})`,
  stopGradient: (a) => a,
  sin: (a) => `Math.sin(${a})`,
  cos: (a) => `Math.cos(${a})`,
  xor: (a, b) => `${a} ^ ${b}`,
  shiftRight: (a, b) => `${a} >>> ${b}`,
  rotateLeft: (a, b) => `${a} << ${b} | ${a} >>> 32 - ${b}`,
  less: (a, b) => `${a} < ${b}`,
  lessEqual: (a, b) => `${a} <= ${b}`,
  equal: (a, b) => `${a} === ${b}`,
  and: (a, b) => `${a} && ${b}`,
  or: (a, b) => `${a} || ${b}`,
  not: (a) => `!${a}`,
  finite: (a) => `${a} - ${a} === 0`,
  select: (a, b, c) => `${a} ? ${b} : ${c}`,
  toReal: (a) => a,
  toInt: (a) => a,
  copy: (a) => a,
};

function operand(x: Operand): string {
  if (x.kind === "name") return `v${x.id}`;
  return x.type === "bool" ? String(x.value !== 0) : `(${x.value})`;
}

function expression(type: Type, op: Op, [a, b, c]: string[]): string {
  if (type !== "int") return OPS[op](a, b, c);
  return op === "mul" ? `Math.imul(${a}, ${b})` : `(${OPS[op](a, b, c)}) | 0`;
}

const operations = new Map<string, (...args: number[]) => number | boolean>();

/** Gives what an operation gives for constants. */
export function evaluate(type: Type, op: Op, args: number[]): number {
  const key = `${type} ${op}`;
  if (!operations.has(key))
    operations.set(
      key,
      new Function("a", "b", "c", `return ${expression(type, op, ["a", "b", "c"])};`) as () => number,
    );
  return Number(operations.get(key)!(...args));
}

function emitBlock(block: Statement[], memories: Memory[]): string {
  const element = (memory: Memory, index: Operand) => `m${memories.indexOf(memory)}[${operand(index)}]`;
  const emit = (s: Statement): string => {
    switch (s.kind) {
      case "let":
        return `const ${operand(s.to)} = ${expression(s.to.type, s.op, s.args.map(operand))};`;
      case "declare":
      case "total":
        return `let ${operand(s.to)} = ${operand(s.value)};`;
      case "assign":
        return `${operand(s.to)} = ${operand(s.value)};`;
      case "increment": {
        const to = operand(s.to);
        return `${to} = ${expression(s.to.type, "add", [to, operand(s.value)])};`;
      }
      case "hostCall":
        return `yield m${memories.indexOf(s.memory)};`;
      case "load":
        return `const ${operand(s.to)} = ${element(s.memory, s.index)};`;
      case "store":
        return `${element(s.memory, s.index)} = ${operand(s.value)};`;
      case "branch":
        return `if (${operand(s.condition)}) {\n${emitBlock(s.yes, memories)}\n} else {\n${emitBlock(s.no, memories)}\n}`;
      case "while":
        return `if (!${operand(s.condition)}) break;`;
      case "loop": {
        const [i, from, to] = [s.index, s.from, s.to].map(operand);
        return `for (let ${i} = ${from}; ${i} < ${to}; ${i}++) {\n${emitBlock(s.body, memories)}\n}`;
      }
    }
  };
  return block.map(emit).join("\n");
}

type ArrayOf = (buffer: Buffer) => Float64Array;

const arraysFor = (memories: Memory[], arrayOf: ArrayOf) =>
  memories.map((memory) => {
    if (memory.space === "buffer") return arrayOf(memory);
    return memory.space === "table" ? memory.values : new Float64Array(memory.length);
  });

export function compileJavaScript(kernel: Kernel, arrayOf: ArrayOf): Dispatch {
  const memories = memoriesOf(kernel.body);
  const arrays = arraysFor(memories, arrayOf);
  const item = operand(kernel.item);
  const source = `
    "use strict";
    const [${memories.map((_, i) => `m${i}`).join(", ")}] = arrays;
    return (${kernel.args.map(operand).join(", ")}) => {
      for (let ${item} = 0; ${item} < ${kernel.items}; ${item}++) {\n${emitBlock(kernel.body, memories)}\n}
    };`;
  return new Function("arrays", source)(arrays) as Dispatch;
}

/** Yields the memory of each `ask`. */
export type Coroutine = Generator<Float64Array, void>;

/** Gives each item a coroutine and working memory of its own, so that all the items can wait for the host at once. */
export function compileCoroutines(kernel: Kernel, arrayOf: ArrayOf): (args: number[]) => Coroutine[] {
  const memories = memoriesOf(kernel.body);
  const source = `
    "use strict";
    return function* (arrays, ${[kernel.item, ...kernel.args].map(operand).join(", ")}) {
      ${memories.map((_, i) => `const m${i} = arrays[${i}];`).join(" ")}\n${emitBlock(kernel.body, memories)}
    };`;
  const begin = new Function(source)() as (arrays: Float64Array[], ...numbers: number[]) => Coroutine;
  const own = Array.from({ length: kernel.items }, () => arraysFor(memories, arrayOf));
  return (args) => own.map((arrays, item) => begin(arrays, item, ...args));
}
