/** Generated shaders as a real GPU would get them, against WebGPU's default limits. */
import { sum } from "d3-array";
import { BUFFER_LIMIT } from "../../src/engines/engine.ts";
import { WORKGROUPS } from "../../src/engines/open.ts";
import { fused } from "../../src/kernel/passes/fuse.ts";
import { emitWgsl } from "../../src/kernel/emit/wgsl.ts";

const bytesOf = (source, declaration, unit) =>
  sum(
    source.matchAll(RegExp(`${declaration} \\w+: (?:array<f32, (\\d+)>)?`, "g")),
    ([, length = 1]) => unit * Math.ceil((4 * length) / unit),
  );

/** Says what is wrong with a kernel's shader. `errorsOf` is a compiler's word on its text. */
export async function faultsOf(kernel, errorsOf) {
  const { source, buffers, constants, scratch } = emitWgsl(fused(kernel), WORKGROUPS.hardware.workgroupSize);
  const faults = {
    "binds more than 8 storage buffers": source.split("var<storage").length - 1 > 8,
    "has more than 16 KB of workgroup memory": bytesOf(source, "var<workgroup>", 16) > 16_384,
    "has more than 8 KB of variables": bytesOf(source, "var", 4) > 8192,
    "has more than 256 invocations": Number(/@workgroup_size\((\d+)/.exec(source)[1]) > 256,
    "binds more than 128 MiB":
      Math.max(scratch, constants.length, ...buffers.map(({ length }) => length)) > BUFFER_LIMIT,
  };
  return [...Object.keys(faults).filter((fault) => faults[fault]), ...(await errorsOf(source))].map(
    (fault) => `${kernel.label}: ${fault}`,
  );
}
