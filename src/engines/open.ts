import { CpuEngine } from "./cpu/engine.ts";
import { SimdEngine } from "./cpu/simd-engine.ts";
import type { Engine, EngineId } from "./engine.ts";
import { faultOf } from "./webgpu/probe.ts";

export type EngineChoice = EngineId | "auto";

export interface Opened {
  engine: Engine;
  /** This says why the CPU was taken when it was not asked for. */
  fallback?: string;
  /** There is an adapter, but it failed its check. */
  faulty?: boolean;
}

/**
 * A workgroup is as wide as the device's SIMD unit. On hardware, long vectors would spill from one thread's registers;
 * a software adapter has none to spill from, and pays dearly for barriers.
 */
export const WORKGROUPS = {
  hardware: { workgroupSize: 32, maxSingleThreadLength: 32 },
  software: { workgroupSize: 4, maxSingleThreadLength: 256 },
};

const cpu = (fallback?: string): Opened => ({
  engine: SimdEngine.supported ? new SimdEngine() : new CpuEngine(),
  fallback,
});

function isSoftware({ info }: GPUAdapter): boolean {
  const name = `${info.vendor} ${info.architecture} ${info.description}`;
  return info.isFallbackAdapter || /swiftshader|llvmpipe|lavapipe|software|basic render/i.test(name);
}

export async function openEngine(choice: EngineChoice): Promise<Opened> {
  if (choice === "cpu") return cpu();
  const gpu = globalThis.navigator?.gpu;
  if (!gpu) return cpu("WebGPU is not available here");
  try {
    const adapter = await gpu.requestAdapter({ powerPreference: "high-performance" });
    if (!adapter) return cpu("the browser offers no WebGPU adapter");
    const software = isSoftware(adapter);
    if (software && choice === "auto") return cpu("the only WebGPU adapter is a software one");
    const name = [adapter.info.vendor, adapter.info.architecture].filter(Boolean).join(" ");
    const description = `WebGPU, float32${software ? ", software adapter" : name && `, ${name}`}`;
    // TensorFlow.js is large, and only this engine needs it.
    const { WebGpuEngine } = await import("./webgpu/engine.ts");
    const engine = await WebGpuEngine.open(
      adapter,
      description,
      WORKGROUPS[software ? "software" : "hardware"],
    );
    const fault = await (engine.gpu.fault ??= faultOf(engine));
    if (!fault) return { engine };
    engine.dispose();
    return { ...cpu(`this WebGPU adapter computes ${fault} wrongly`), faulty: true };
  } catch (error) {
    return cpu(`WebGPU did not start (${error instanceof Error ? error.message : String(error)})`);
  }
}
