import type { Buffer, Kernel } from "../kernel/index.ts";
import type { Dispatch } from "../kernel/emit/javascript.ts";

export type { Dispatch };
export type EngineId = "webgpu" | "cpu";
export type Values = Float32Array | Float64Array;

/** Runs kernels. Buffers are allocated, as zeros, on first use, and all calls take effect in the order made. */
export interface Engine {
  readonly id: EngineId;
  /** This says what does the computing, in words. */
  readonly description: string;
  /** A kernel whose vectors are longer than this should give each item a workgroup. */
  readonly maxSingleThreadLength: number;
  compile(kernel: Kernel): Promise<Dispatch>;
  write(buffer: Buffer, values: Values): void;
  /** Gives a copy of the first `length` values, or of all. */
  read(buffer: Buffer, length?: number): Promise<Values>;
  /** Gives some columns of the first `rows` rows, for a buffer that holds rows of `width` values. */
  readColumns(buffer: Buffer, width: number, rows: number, columns: number[]): Promise<Float32Array>;
  /** Frees the buffers. */
  dispose(): void;
}

/** The device or thread is gone, and the buffers with it. */
export class DeviceLost extends Error {}

/** Another device would fare no better. */
export class OutOfMemory extends DeviceLost {}

/** This is WebGPU's default limit on one binding, in values. Both engines keep to it, so that a link runs on either. */
export const BUFFER_LIMIT = 2 ** 25;
