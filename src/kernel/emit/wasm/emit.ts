/**
 * Compiles a kernel to WebAssembly that runs four items side by side, in float64. What is the same for all four stays
 * scalar. Where they part ways, each way is run under a mask. An item's results do not depend on its neighbours.
 */
import { range } from "d3-array";
import {
  walk,
  type Kernel,
  type Loop,
  type Memory,
  type Name,
  type Operand,
  type Statement,
} from "../../lang/ir.ts";
import {
  F64,
  I32,
  V128,
  assemble,
  branch,
  call,
  f64,
  f64x2,
  get,
  i32,
  i32x4,
  leaveUnless,
  repeatWhile,
  set,
  v128,
  type Code,
  type ValueType,
} from "./binary.ts";
import { Divergence, isLocal, type Region } from "./divergence.ts";
import { elementary } from "./elementary.ts";
import { SIMD_WIDTH } from "./simd-width.ts";
import { COMPILED, SCALAR, VECTOR, widened, type Quad } from "./operations.ts";
import { Registers, deaths } from "./registers.ts";

/** This says where things lie in the module's memory, in bytes. The slots of a local memory are interleaved. */
export interface Addresses {
  of(memory: Memory): number;
  /** Gives the address of eight bytes that hold this number. */
  constant(value: number): number;
}

/** These are the slots that are running, as an int mask, as a real one, and as bits. */
interface Mask {
  region: Region;
  locals?: number[];
}

type Let = Extract<Statement, { kind: "let" }>;
type Access = Extract<Statement, { kind: "load" | "store" }>;

class Emitter {
  readonly registers: Registers;
  private readonly divergence: Divergence;
  private readonly locals = new Map<Operand, number[]>();
  /** A varying int plus a uniform one is kept as those two, so that a loop over a row extracts no slots. */
  private readonly bases = new Map<Operand, Operand>();
  /** These are the varying ints that addresses are made from. Each also has its slots as scalars, in bytes. */
  private readonly addressing = new Set<Operand>();
  private readonly dying: Map<Statement, Operand[]>;

  constructor(
    private readonly kernel: Kernel,
    private readonly slots: number,
    private readonly addresses: Addresses,
  ) {
    const { varies } = (this.divergence = new Divergence(kernel, slots > 1));
    for (const s of walk(kernel.body)) {
      if (
        s.kind === "let" &&
        s.op === "add" &&
        s.to.type === "int" &&
        varies(s.args[0]) !== varies(s.args[1])
      )
        this.bases.set(s.to, this.baseOf(s.args.find(varies)!));
      if ("index" in s && s.kind !== "loop" && varies(s.index)) this.addressing.add(this.baseOf(s.index));
    }
    this.dying = deaths(kernel.body, (x) => this.bases.get(x));
    this.registers = new Registers([...kernel.args, kernel.item].map(() => I32));
    kernel.args.forEach((arg, k) => this.locals.set(arg, [k]));
  }

  /** Its last parameter is the first item. Spare slots repeat the last item, and so write what it writes. */
  body(): Code {
    const { item, items, args, body } = this.kernel;
    const first = get(args.length);
    const own = i32x4.min(
      i32x4.add(i32x4.splat(first), i32x4.of(0, 1, 2, 3)),
      i32x4.splat(i32.of(items - 1)),
    );
    return [this.define(item, [this.slots > 1 ? own : first]), this.block(body, { region: body })];
  }

  readonly splat = (value: number): Code => v128.loadSplat(this.addresses.constant(value), i32.of(0));

  private baseOf(x: Operand): Operand {
    return this.bases.get(x) ?? x;
  }

  /** Gives the code for a uniform value, or for the uniform part of a sum. */
  private scalar(x: Operand): Code {
    if (x.kind === "constant") return x.type === "real" ? f64.of(x.value) : i32.of(x.value);
    return this.divergence.varies(x) && !this.bases.has(x) ? i32.of(0) : get(this.locals.get(x)![0]);
  }

  private quad(x: Operand): Quad {
    if (this.bases.has(x)) return [i32x4.add(this.quad(this.baseOf(x))[0], i32x4.splat(this.scalar(x)))];
    if (this.divergence.varies(x))
      return this.locals
        .get(x)!
        .slice(0, x.type === "real" ? 2 : 1)
        .map(get);
    if (x.type !== "real")
      return [i32x4.splat(x.type === "int" ? this.scalar(x) : i32.sub(i32.of(0), this.scalar(x)))];
    const both = x.kind === "constant" ? this.splat(x.value) : f64x2.splat(this.scalar(x));
    return [both, both];
  }

  /** Gives `x` in the form that `name` has. */
  private like(name: Name, x: Operand): Code[] {
    return this.divergence.varies(name) ? this.quad(x) : [this.scalar(x)];
  }

  private define(name: Name, parts: Code[]): Code {
    const wide = this.divergence.varies(name) && !this.bases.has(name);
    const type: ValueType = wide ? V128 : name.type === "real" ? F64 : I32;
    const types = [
      ...parts.map(() => type),
      ...(this.addressing.has(name) ? range(SIMD_WIDTH).map((): ValueType => I32) : []),
    ];
    this.locals.set(name, types.map(this.registers.take));
    return this.write(name, parts);
  }

  private write(name: Name, parts: Code[]): Code {
    const locals = this.locals.get(name)!;
    return locals.map((local, k) =>
      set(local, parts[k] ?? i32.shl(i32x4.slot(get(locals[0]), k - 1), i32.of(3))),
    );
  }

  private operation({ to, op, args }: Pick<Let, "to" | "op" | "args">): Code[] {
    const scalars = () => args.map((x) => this.scalar(x));
    if (this.divergence.isSharedQuotient({ op, args }))
      return [i32.div(get(this.kernel.args.length), this.scalar(args[1]))];
    if (this.bases.has(to) || !this.divergence.varies(to)) return [SCALAR[args[0].type][op]!(...scalars())];
    const shifts = op === "shiftRight" || op === "rotateLeft";
    return VECTOR[args[0].type][op]!(
      ...args.map((x, k) => (shifts && k > 0 ? [this.scalar(x)] : this.quad(x))),
    );
  }

  /** An index wraps at a power of two, because a slot that sits out may hold anything, and must not trap. */
  private place({ memory, index }: Access, slot: number): [offset: number, address: Code] {
    const start = this.addresses.of(memory);
    const width = isLocal(memory) ? this.slots : 1;
    const offset = start + (width > 1 ? 8 * slot : 0);
    const wrap = 2 ** Math.ceil(Math.log2(memory.length || 1)) - 1;
    if (index.kind === "constant") return [offset + 8 * width * (index.value & wrap), i32.of(0)];
    if (!this.divergence.varies(index))
      return [offset, i32.shl(i32.and(this.scalar(index), i32.of(wrap)), i32.of(Math.log2(8 * width)))];
    const bytes = i32.add(
      get(this.locals.get(this.baseOf(index))![1 + slot]),
      i32.shl(this.scalar(index), i32.of(3)),
    );
    const wrapped = i32.and(bytes, i32.of(8 * wrap));
    return [offset, width > 1 ? i32.shl(wrapped, i32.of(Math.log2(width))) : wrapped];
  }

  private isContiguous({ memory, index }: Access): boolean {
    return this.slots > 1 && isLocal(memory) && !this.divergence.varies(index);
  }

  private load(s: Access & { to: Name }): Code[] {
    if (!this.divergence.varies(s.to)) return [f64.load(...this.place(s, 0))];
    return [0, 2].map((slot) =>
      this.isContiguous(s)
        ? v128.load(...this.place(s, slot))
        : v128.loadSlot(...this.place(s, slot + 1), v128.loadSplat(...this.place(s, slot)), 1),
    );
  }

  private store(s: Access & { value: Operand }, { region, locals }: Mask): Code {
    if (this.slots === 1) return f64.store(...this.place(s, 0), this.scalar(s.value));
    const mask =
      this.isContiguous(s) && this.divergence.isConfined(s.memory, region) ? undefined : locals?.map(get);
    const halves = this.quad(s.value);
    if (this.isContiguous(s))
      return halves.map((half, k) => {
        const place = this.place(s, 2 * k);
        return v128.store(...place, mask ? v128.select(half, v128.load(...place), mask[1 + k]) : half);
      });
    return range(SIMD_WIDTH).map((slot) => {
      const store = v128.storeSlot(...this.place(s, slot), halves[slot >> 1], slot % 2);
      return mask ? branch(i32.and(mask[3], i32.of(1 << slot)), store) : store;
    });
  }

  private assign(to: Name, parts: Code[], { region, locals }: Mask): Code {
    if (!locals || this.divergence.isConfined(to, region)) return this.write(to, parts);
    const masks = to.type === "real" ? locals.slice(1) : locals;
    return this.write(
      to,
      this.quad(to).map((old, k) => v128.select(parts[k], old, get(masks[k]))),
    );
  }

  /** Keeps those of `outer`'s slots for which `condition` holds in `inner`, and gives whether there are any. */
  private narrow({ locals }: Mask, outer: Mask, condition: Code): Code {
    const [slots, low, high, bits] = locals!;
    return [
      set(slots, outer.locals ? v128.and(get(outer.locals[0]), condition) : condition),
      widened(get(slots)).map((half, k) => set([low, high][k], half)),
      set(bits, i32x4.bitmask(get(slots))),
      get(bits),
    ];
  }

  private masked(region: Region, emit: (mask: Mask) => Code): Code {
    const locals = ([V128, V128, V128, I32] as const).map(this.registers.take);
    const code = emit({ region, locals });
    this.registers.release(locals);
    return code;
  }

  private loop(s: Loop, outer: Mask): Code {
    const { index, from, to, body } = s;
    const start = this.define(index, this.like(index, from));
    const next = this.write(
      index,
      this.operation({ to: index, op: "add", args: [index, { kind: "constant", type: "int", value: 1 }] }),
    );
    const code = this.divergence.diverges(s)
      ? this.masked(body, (mask) => [
          set(mask.locals![0], outer.locals ? get(outer.locals[0]) : i32x4.of(-1, -1, -1, -1)),
          repeatWhile(
            this.narrow(mask, mask, i32x4.lt(this.quad(index), this.quad(to))),
            this.block(body, mask),
            next,
          ),
        ])
      : repeatWhile(i32.lt(this.scalar(index), this.scalar(to)), this.block(body, outer), next);
    this.registers.release(this.locals.get(index)!);
    return [start, code];
  }

  private statement(s: Statement, mask: Mask): Code {
    switch (s.kind) {
      case "let":
        return this.define(s.to, this.operation(s));
      case "declare":
      case "total":
        return this.define(s.to, this.like(s.to, s.value));
      case "assign":
        return this.assign(s.to, this.like(s.to, s.value), mask);
      case "increment":
        return this.assign(s.to, this.operation({ to: s.to, op: "add", args: [s.to, s.value] }), mask);
      case "load":
        return this.define(s.to, this.load(s));
      case "store":
        return this.store(s, mask);
      case "loop":
        return this.loop(s, mask);
      case "while":
        return leaveUnless(
          this.divergence.varies(s.condition)
            ? this.narrow(mask, mask, this.quad(s.condition))
            : this.scalar(s.condition),
        );
      case "branch": {
        if (!this.divergence.diverges(s))
          return branch(this.scalar(s.condition), this.block(s.yes, mask), this.block(s.no, mask));
        const way = (block: Statement[], condition: Code) =>
          block.length === 0
            ? []
            : this.masked(block, (inner) =>
                branch(this.narrow(inner, mask, condition), this.block(block, inner)),
              );
        return [way(s.yes, this.quad(s.condition)), way(s.no, v128.not(this.quad(s.condition)))];
      }
      case "hostCall":
        throw new Error("A kernel that waits for the host cannot be compiled to WebAssembly.");
    }
  }

  private block(block: Statement[], mask: Mask): Code {
    return block.map((s) => {
      const code = this.statement(s, mask);
      for (const name of this.dying.get(s) ?? []) this.registers.release(this.locals.get(name)!);
      return code;
    });
  }
}

/** `slots` is `SIMD_WIDTH` or 1. The module's `run` takes a dispatch's arguments. */
export function emitWasm(kernel: Kernel, slots: number, addresses: Addresses): Uint8Array<ArrayBuffer> {
  const emitter = new Emitter(kernel, slots, addresses);
  const body = emitter.body();
  const functions = elementary(emitter.splat);
  const params = kernel.args.map((): ValueType => I32);
  const item = params.length;
  // The loop is a routine apart, since an optimised body takes over only at a call.
  const all = repeatWhile(
    i32.lt(get(item), i32.of(kernel.items)),
    call(COMPILED.length, ...range(item + 1).map(get)),
    set(item, i32.add(get(item), i32.of(slots))),
  );
  return assemble([
    ...COMPILED.map((name) => functions[name]),
    { params: [...params, I32], results: [], locals: emitter.registers.types.slice(item + 1), body },
    { params, results: [], locals: [I32], body: all },
  ]);
}
