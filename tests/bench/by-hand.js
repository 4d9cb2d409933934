/**
 * This is the stretch move as a shader written for nothing else, with the same generator: a limit for the generated
 * one.
 */
import { hostRandom } from "../../src/kernel/index.ts";
import { updatesOf } from "./timing.js";

const TURNS = [10, 26, 11, 21, 13, 27, 23, 5, 6, 20, 17, 11, 25, 10, 18, 20];
const KEY = [1, 0, 0, 0, 1 ^ 0x1bd11bda];
const SLOTS = 1024;
const SLOT_BYTES = 256;

const mix = (a, b, bits) =>
  `r.${a} += r.${b}; r.${b} = ((r.${b} << ${bits}) | (r.${b} >> ${32 - bits})) ^ r.${a};`;
const injection = (n) => `r += vec4u(${[0, 1, 2, 3].map((i) => KEY[(n + i) % 5] + (i === 3 ? n : 0))});`;
const round = (k) =>
  mix("x", k % 2 ? "w" : "y", TURNS[(2 * k) % 16]) +
  mix("z", k % 2 ? "y" : "w", TURNS[(2 * k + 1) % 16]) +
  (k % 4 === 3 ? injection((k + 1) / 4) : "");

const source = (half, dim) => `
@group(0) @binding(0) var<uniform> turn: u32;
@group(0) @binding(1) var<storage, read_write> x: array<f32>;
@group(0) @binding(2) var<storage, read_write> logp: array<f32>;

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
  if (id.x >= ${half}) { return; }
  let w = (turn & 1) * ${half} + id.x;
  var r = vec4u(w, turn >> 1, 0, 0);
  ${injection(0)}
  ${Array.from({ length: 13 }, (_, k) => round(k)).join("\n")}
  let u = (vec4f(r >> vec4u(9)) + 0.5) * 0x1p-23;
  let partner = (1 - (turn & 1)) * ${half} + (r.y >> 1) % ${half};
  let z = 0.5 * (u.z + 1) * (u.z + 1);
  var y: array<f32, ${dim}>;
  var squares = 0.0;
  for (var i = 0u; i < ${dim}; i++) {
    let anchor = x[partner * ${dim} + i];
    let moved = anchor + z * (x[w * ${dim} + i] - anchor);
    y[i] = moved;
    squares += moved * moved;
  }
  if (log(u.x) < ${dim - 1} * log(z) - 0.5 * squares - logp[w]) {
    for (var i = 0u; i < ${dim}; i++) { x[w * ${dim} + i] = y[i]; }
    logp[w] = -0.5 * squares;
  }
}`;

export async function byHand(walkers, dim) {
  const device = await (await navigator.gpu.requestAdapter()).requestDevice();
  const { STORAGE, UNIFORM, COPY_DST, COPY_SRC, MAP_READ } = GPUBufferUsage;
  const holding = (values, usage) => {
    const buffer = device.createBuffer({ size: values.byteLength, usage: usage | COPY_DST });
    device.queue.writeBuffer(buffer, 0, values);
    return buffer;
  };
  const random = hostRandom(1);
  const start = Float32Array.from({ length: walkers * dim }, () => random.normal());
  const heights = new Float32Array(walkers);
  start.forEach((value, k) => (heights[Math.floor(k / dim)] -= 0.5 * value * value));
  const turns = new Uint32Array((SLOTS * SLOT_BYTES) / 4);
  const uniforms = holding(turns, UNIFORM);
  const staging = holding(heights, MAP_READ);
  const [x, logp] = [start, heights].map((values) => holding(values, STORAGE | COPY_SRC));

  const layout = device.createBindGroupLayout({
    entries: [{ type: "uniform", hasDynamicOffset: true }, { type: "storage" }, { type: "storage" }].map(
      (buffer, binding) => ({ binding, visibility: GPUShaderStage.COMPUTE, buffer }),
    ),
  });
  const resources = [{ buffer: uniforms, size: 4 }, { buffer: x }, { buffer: logp }];
  const bindings = device.createBindGroup({
    layout,
    entries: resources.map((resource, binding) => ({ binding, resource })),
  });
  const pipeline = await device.createComputePipelineAsync({
    layout: device.createPipelineLayout({ bindGroupLayouts: [layout] }),
    compute: { module: device.createShaderModule({ code: source(walkers / 2, dim) }) },
  });

  let turn = 0;
  let meanHeight;
  const rate = await updatesOf(walkers, async (count) => {
    for (let left = 2 * count; left > 0; left -= SLOTS) {
      const encoder = device.createCommandEncoder();
      const slots = Math.min(left, SLOTS);
      const pass = encoder.beginComputePass();
      pass.setPipeline(pipeline);
      for (let slot = 0; slot < slots; slot++) {
        turns[(slot * SLOT_BYTES) / 4] = turn++;
        pass.setBindGroup(0, bindings, [slot * SLOT_BYTES]);
        pass.dispatchWorkgroups(Math.ceil(walkers / 128));
      }
      pass.end();
      if (left <= SLOTS) encoder.copyBufferToBuffer(logp, 0, staging, 0, staging.size);
      device.queue.writeBuffer(uniforms, 0, turns, 0, (slots * SLOT_BYTES) / 4);
      device.queue.submit([encoder.finish()]);
    }
    await staging.mapAsync(GPUMapMode.READ);
    meanHeight = new Float32Array(staging.getMappedRange()).reduce((a, b) => a + b) / walkers;
    staging.unmap();
  });
  if (!(Math.abs(meanHeight + dim / 2) < 6 * Math.sqrt(dim / 2 / walkers)))
    throw new Error("The hand-written kernel does not sample the standard normal.");
  return rate;
}
