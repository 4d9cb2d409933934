/** A second opinion on generated shaders, from naga, which Firefox uses; and WebGPU's default limits. */
import { readFileSync } from "node:fs";
import { sum } from "d3-array";
import { WgslFrontend, initSync } from "web-naga";
import { BUFFER_LIMIT } from "../../src/engines/engine.ts";
import { TEAMS } from "../../src/engines/open.ts";
import { fused } from "../../src/kernel/fuse.ts";
import { emitWgsl } from "../../src/kernel/wgsl.ts";

initSync({ module: readFileSync("node_modules/web-naga/web_naga_bg.wasm") });

/** Writing a module out again needs it to be valid. */
export function isValid(source) {
  const frontend = WgslFrontend.new();
  try {
    const module = frontend.parse(source);
    module.to_wgsl();
    module.free();
    return true;
  } catch {
    return false;
  }
}

const bytesOf = (source, declaration, unit) =>
  sum(
    source.matchAll(RegExp(`${declaration} \\w+: (?:array<f32, (\\d+)>)?`, "g")),
    ([, length = 1]) => unit * Math.ceil((4 * length) / unit),
  );

/** What is wrong with a kernel's shader, as it would be on a real GPU. */
export function faultsOf(kernel) {
  const { source, buffers, constants, scratch } = emitWgsl(fused(kernel), TEAMS.hardware.lanes);
  const faults = {
    "is refused by naga": !isValid(source),
    "binds more than 8 storage buffers": source.split("var<storage").length - 1 > 8,
    "has more than 16 KB of workgroup memory": bytesOf(source, "var<workgroup>", 16) > 16_384,
    "has more than 8 KB of variables": bytesOf(source, "var", 4) > 8192,
    "has more than 256 invocations": Number(/@workgroup_size\((\d+)/.exec(source)[1]) > 256,
    "binds more than 128 MiB":
      Math.max(scratch, constants.length, ...buffers.map(({ length }) => length)) > BUFFER_LIMIT,
  };
  return Object.keys(faults).flatMap((fault) => (faults[fault] ? `${kernel.label} ${fault}` : []));
}
