/** This module holds as much of WebAssembly's binary format as the emitter needs. */

/** Bytes, nested as they were put together. */
export type Code = number | Uint8Array | readonly Code[];

export const I32 = 0x7f;
export const F64 = 0x7c;
export const V128 = 0x7b;
export type ValueType = typeof I32 | typeof F64 | typeof V128;

export function unsigned(n: number): number[] {
  return n < 128 ? [n] : [(n % 128) + 128, ...unsigned(Math.floor(n / 128))];
}

function signed(n: number): number[] {
  return n >= -64 && n < 64 ? [n & 127] : [(n & 127) | 128, ...signed(n >> 7)];
}

/** This is an instruction, given the code that puts its operands on the stack. */
export type Instruction = (...operands: Code[]) => Code;

function family<Name extends string>(codes: Record<Name, number>, encode = (code: number): Code => code) {
  const entries = Object.entries<number>(codes).map(([name, code]) => [
    name,
    (...operands: Code[]) => [operands, encode(code)],
  ]);
  return Object.fromEntries(entries) as Record<Name, Instruction>;
}
const simd = (code: number) => [0xfd, unsigned(code)];
/** No alignment is promised. */
const at = (offset: number) => [0, unsigned(offset)];

// prettier-ignore
export const i32 = {
  ...family({
    eqz: 0x45, eq: 0x46, lt: 0x48, gt: 0x4a, le: 0x4c, add: 0x6a, sub: 0x6b, mul: 0x6c, div: 0x6d, rem: 0x6f,
    and: 0x71, or: 0x72, xor: 0x73, shl: 0x74, shr: 0x76, rotl: 0x77,
  }),
  of: (n: number): Code => [0x41, signed(n | 0)],
  truncate: (x: Code): Code => [x, 0xfc, 2],
};

// prettier-ignore
export const f64 = {
  ...family({
    eq: 0x61, lt: 0x63, gt: 0x64, le: 0x65, abs: 0x99, neg: 0x9a, floor: 0x9c, sqrt: 0x9f,
    add: 0xa0, sub: 0xa1, mul: 0xa2, div: 0xa3, convert: 0xb7,
  }),
  of: (x: number): Code => [0x44, ...new Uint8Array(Float64Array.of(x).buffer)],
  load: (offset: number, address: Code): Code => [address, 0x2b, at(offset)],
  store: (offset: number, address: Code, value: Code): Code => [address, value, 0x39, at(offset)],
};

// prettier-ignore
export const f64x2 = {
  ...family({
    splat: 20, eq: 71, lt: 73, le: 75, floor: 117, nearest: 148, abs: 236, neg: 237, sqrt: 239,
    add: 240, sub: 241, mul: 242, div: 243, pmin: 246, pmax: 247, convertLow: 254,
  }, simd),
  slot: (x: Code, slot: number): Code => [x, simd(33), slot],
  withSlot: (x: Code, slot: number, value: Code): Code => [x, value, simd(34), slot],
};

// prettier-ignore
export const i32x4 = {
  ...family({
    splat: 17, eq: 55, lt: 57, le: 61, neg: 161, bitmask: 164, shl: 171, shr: 173,
    add: 174, sub: 177, mul: 181, min: 182, max: 184, truncate: 252,
  }, simd),
  of: (...slots: number[]): Code => [simd(12), ...new Uint8Array(Int32Array.from(slots).buffer)],
  slot: (x: Code, slot: number): Code => [x, simd(27), slot],
  /** Lanes 0 to 3 are those of `a`, and 4 to 7 those of `b`. */
  shuffle: (a: Code, b: Code, slots: number[]): Code => [a, b, simd(13), slots.map((slot) => [0, 1, 2, 3].map((k) => 4 * slot + k))],
};

export const i64x2 = family({ extendLow: 199, extendHigh: 200, shl: 203, shr: 205, add: 206 }, simd);

export const v128 = {
  ...family({ not: 77, and: 78, andNot: 79, or: 80, xor: 81, select: 82, any: 83 }, simd),
  load: (offset: number, address: Code): Code => [address, simd(0), at(offset)],
  store: (offset: number, address: Code, value: Code): Code => [address, value, simd(11), at(offset)],
  /** These three move one 64-bit slot. */
  loadSplat: (offset: number, address: Code): Code => [address, simd(10), at(offset)],
  loadSlot: (offset: number, address: Code, into: Code, slot: number): Code => [
    address,
    into,
    simd(87),
    at(offset),
    slot,
  ],
  storeSlot: (offset: number, address: Code, value: Code, slot: number): Code => [
    address,
    value,
    simd(91),
    at(offset),
    slot,
  ],
};

const VOID = 0x40;
const END = 0x0b;
export const get = (local: number): Code => [0x20, unsigned(local)];
export const set = (local: number, value: Code): Code => [value, 0x21, unsigned(local)];
export const call = (index: number, ...args: Code[]): Code => [args, 0x10, unsigned(index)];
export const choose = (condition: Code, yes: Code, no: Code): Code => [yes, no, condition, 0x1b];
export const branch = (condition: Code, yes: Code, no: Code = []): Code => [
  condition,
  0x04,
  VOID,
  yes,
  0x05,
  no,
  END,
];
/**
 * A `leaveUnless` directly within `body` also ends it. The test is repeated at the foot, since V8 would otherwise sink
 * into the loop whatever only the loop uses.
 */
export const repeatWhile = (condition: Code, ...body: Code[]): Code => [
  [0x02, VOID, i32.eqz(condition), 0x0d, 0],
  [0x03, VOID, body, condition, 0x0d, 0, END],
  END,
];
export const leaveUnless = (condition: Code): Code => [i32.eqz(condition), 0x0d, 1];

export interface Signature {
  params: ValueType[];
  results: ValueType[];
}

export interface Routine extends Signature {
  locals: ValueType[];
  body: Code;
}

let scratch = new Uint8Array(2 ** 16);

function flattened(code: Code): Uint8Array<ArrayBuffer> {
  let length = 0;
  const reserve = (more: number) => {
    if (length + more <= scratch.length) return;
    const larger = new Uint8Array(2 * (length + more));
    larger.set(scratch);
    scratch = larger;
  };
  const write = (parts: readonly Code[]) => {
    for (let k = 0; k < parts.length; k++) {
      const part = parts[k];
      if (typeof part === "number") {
        reserve(1);
        scratch[length++] = part;
      } else if (Array.isArray(part)) write(part);
      else {
        reserve(part.length);
        scratch.set(part as Uint8Array, length);
        length += part.length;
      }
    }
  };
  write([code]);
  return scratch.slice(0, length);
}

const list = (items: readonly Code[]): Code => [unsigned(items.length), items];
const sized = (code: Code, bytes = flattened(code)) => [unsigned(bytes.length), bytes];
const text = (name: string) => list([...new TextEncoder().encode(name)]);

/** Assembles a module that imports `host.memory`, and exports its last routine as `run`. */
export function assemble(routines: Routine[]): Uint8Array<ArrayBuffer> {
  const section = (id: number, items: Code[]) => [id, sized(list(items))];
  return flattened([
    [0, 0x61, 0x73, 0x6d, 1, 0, 0, 0],
    section(
      1,
      routines.map(({ params, results }) => [0x60, list(params), list(results)]),
    ),
    section(2, [[text("host"), text("memory"), 2, 0, 0]]),
    section(
      3,
      routines.map((_, k) => k),
    ),
    section(7, [[text("run"), 0, routines.length - 1]]),
    section(
      10,
      routines.map(({ locals, body }) => sized([list(locals.map((type) => [1, type])), body, END])),
    ),
  ]);
}
